"""Other programs read what adsr writes, from files and from pipes."""

import shutil
import sys
from xml.etree import ElementTree

from harness import InScratchFolder

RENDER = "adsr render pad --gate 0:1 --channels 2"
FRAMES = "96000"
KINDS = [("wav", "pcm16"), ("wav", "pcm24"), ("wav", "float32"), ("flac", "pcm24"),
         ("aiff", "pcm16")]


class OtherPrograms(InScratchFolder):
    def expect(self, tool, reader, expected, kinds=KINDS):
        if not shutil.which(tool):
            self.skipTest(f"needs {tool}")
        for form, encoding in kinds:
            render = f"{RENDER} --format {form} --encoding {encoding}"
            for command in (f"{render} -o a; {reader.format('a', form)}",
                            f"{render} -o - | {{ {reader.format('-', form)}; cat >/dev/null; }}"):
                self.assertEqual(self.succeed(command).strip(), expected, command)

    def test_sox(self):
        self.expect("sox", "sox -t {1} {0} -t s16 - | wc -c", str(4 * int(FRAMES)))

    def test_ffprobe(self):
        self.expect("ffprobe", "ffprobe -v error -of csv=p=0 -show_entries frame=nb_samples {0}"
                    " | awk '{{ sum += $1 }} END {{ print sum }}'", FRAMES)

    def test_ffmpeg_takes_an_aiff_with_a_pad_byte(self):
        if not shutil.which("ffmpeg"):
            self.skipTest("needs ffmpeg")
        self.succeed("adsr render default -r 8000 --length 1001/8000 -o odd.aiff")
        decoded = self.succeed("ffmpeg -v error -xerror -i odd.aiff -f s16le - | wc -c")
        self.assertEqual(decoded.strip(), "2002")

    def test_pythons_wave(self):
        script = ("import sys, wave; name = sys.argv[1]; "
                  "file = wave.open(sys.stdin.buffer if name == '-' else name, 'rb'); "
                  "print(len(file.readframes(file.getnframes())) // 2 // file.getsampwidth())")
        self.expect(sys.executable, f'{sys.executable} -c "{script}" {{0}}', FRAMES, KINDS[:2])

    def test_an_xml_parser(self):
        preset = ('{"name": "<\\u0001&\\uffff", "expect": [{"max_step": 0}],'
                  ' "stages": [{"name": "]]>\\"", "to": 1, "time": 1}]}')
        report = ElementTree.fromstring(self.shell("adsr verify - --format junit", preset).stdout)
        self.assertEqual(len(report.findall("testsuite/testcase/failure")), 3)
        score = ('{"instruments": {"<\\u0001&]]>": {"gain": 9}},'
                 ' "notes": [{"start": 0, "end": 1}]}')
        report = ElementTree.fromstring(
            self.shell("adsr verify - --deny all --format junit", score).stdout)
        self.assertIn('"<\\x01&]]>"', report.find("testsuite/testcase/failure").get("message"))
        picture = ElementTree.fromstring(self.succeed("adsr plot - -o -", preset))
        self.assertIn(']]>"', [element.text for element in picture])
