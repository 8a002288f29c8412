"""The manual's commands run, its JSON loads, and its copies of files are true."""

import importlib.util
import json
import re
import shutil
import sys

from harness import PROGRAM, ROOT, InScratchFolder

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
AUDITS_OTHER_SYNTH = re.compile(r"adsr audit .*-- +(?!(build/)?adsr )\S")
ONE_NOTE_MIDI = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\7\0\x90\x3c\x7f\x60\x3c\0"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(InScratchFolder):
    def setUp(self):
        super().setUp()
        for name in ("docs", "presets"):
            shutil.copytree(ROOT / name, self.folder / name)
        (self.folder / "build").symlink_to(PROGRAM.parent)
        (self.folder / "song.mid").write_bytes(ONE_NOTE_MIDI)
        self.succeed("adsr render default -o take.wav")
        self.succeed("adsr probe pad | adsr render - -o probed.wav")

    def test_commands_run(self):
        commands = [line for page in PAGES for block in blocks(page, "sh")
                    for line in block.replace("\\\n", "").splitlines()
                    if re.match(r"(build/)?adsr ", line)
                    and not AUDITS_OTHER_SYNTH.search(line)]
        self.assertGreater(len(commands), 15)
        for command in commands:
            with self.subTest(command):
                self.succeed(command)

    def test_transcripts_print_what_they_show(self):
        shown = [block for page in PAGES for block in blocks(page, "console")]
        self.assertGreater(len(shown), 1)
        for block in shown:
            for line in block.splitlines():
                if line.startswith("$ "):
                    printed = self.shell(line.removeprefix("$ ")).stdout
                else:
                    self.assertIn(line.removesuffix("..."), printed)

    def test_each_help_ends_with_an_example_that_runs_and_lists_documented_options(self):
        manual = "".join(page.read_text() for page in PAGES)
        commands = re.findall(r"^  ([a-z]+)  ", self.succeed("adsr --help"), re.M)
        self.assertEqual(len(commands), 12)
        for command in ["", *commands]:
            with self.subTest(command):
                text = self.succeed(f"adsr {command} --help")
                self.assertTrue(text.splitlines()[-1].startswith(f"  adsr {command}"))
                self.succeed(text.splitlines()[-1])
                for option in re.findall(r"^ +(?:-\w, *)?(--[a-z-]+)", text, re.M):
                    self.assertTrue(option in manual, option)

    def test_json_verifies(self):
        documents = [block for page in PAGES for block in blocks(page, "json")]
        self.assertGreater(len(documents), 3)
        for text in documents:
            document = json.loads(text)
            if not {"results", "signal"} & set(document):  # Those are reports.
                self.succeed("adsr verify - --strict --rate 8000", text)

    def test_code_is_what_the_examples_hold(self):
        sources = [path.read_text() for path in (ROOT / "docs/examples").glob("*/*.*")]
        for language in ("cpp", "cmake"):
            for block in (block for page in PAGES for block in blocks(page, language)):
                self.assertTrue(any(block in source for source in sources), block)

    def test_the_readmes_score_is_the_file_that_it_renders(self):
        self.assertIn((ROOT / "docs/examples/phrase.json").read_text(), blocks(PAGES[0], "json"))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
                linked = page.parent / target if target else page
                self.assertTrue(linked.exists(), f"{page.name}: {target}")
                if anchor:
                    self.assertIn(anchor, anchors(linked), f"{page.name}: {target}")

    def test_the_gallery_is_current(self):
        self.succeed(f"ADSR='{PROGRAM}' '{ROOT}/scripts/gallery' \"$PWD/drawn\"")
        for name in ("presets.md", "dialects.md", "schemas/preset.schema.json"):
            self.succeed(f"diff drawn/{name} docs/{name}")
        for picture in (self.folder / "drawn/pictures").iterdir():
            self.assertTrue((ROOT / "docs/pictures" / picture.name).exists(), picture.name)

    def try_recipe(self, language, interpreter):
        self.succeed("adsr curve pad --gate 0:2 --rate 1000 -o pad.csv")
        self.succeed(interpreter, blocks(ROOT / "docs/plotting.md", language)[0])
        self.assertGreater((self.folder / "pad.svg").stat().st_size, 5000)

    def test_the_gnuplot_recipe(self):
        if not shutil.which("gnuplot"):
            self.skipTest("needs gnuplot")
        self.try_recipe("gnuplot", "gnuplot")

    def test_the_pandas_recipe(self):
        if not all(map(importlib.util.find_spec, ("pandas", "matplotlib"))):
            self.skipTest("needs pandas and matplotlib")
        self.try_recipe("python", sys.executable)
