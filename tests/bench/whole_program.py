"""Benchmarks of adsr as a whole process. Exits with 1 if a target is missed."""

import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy

Json = dict[str, object]

AMPLITUDE = {"attack": 0.01, "decay": 0.1, "sustain": 0.7, "release": 0.3}
SWEEP = {"attack": 0.01, "decay": 0.3, "sustain": 0.2, "release": 0.3}
INSTRUMENTS: dict[str, Json] = {
    "sine": {"envelope": AMPLITUDE, "gain": 0.02},
    "saw": {"envelope": AMPLITUDE, "gain": 0.02, "wave": "saw"},
    "filter": {"envelope": AMPLITUDE, "gain": 0.02, "wave": "saw",
               "filter": {"cutoff": 500, "q": 2, "octaves": 4, "envelope": SWEEP}},
}
VIBRATO: Json = {"vibrato": {"rate": 5, "cents": 20}}
# The most CPU time that notes with a moving gain or pitch may take, as a multiple of plain notes'.
GAIN_TARGET = 1.5
PITCH_TARGET = 2.5
CSOUND_VOICES = {
    "sine": "awave oscili 1, mtof:i(p4)",
    "saw": "awave vco2 1, mtof:i(p4)",
    "filter": "kopen linsegr 0, 0.01, 1, 0.3, 0.2, 0.3, 0\n"
              "awave zdf_2pole vco2:a(1, mtof:i(p4)), 500 * powoftwo(4 * kopen), 2",
}


@dataclass(frozen=True)
class Note:
    start: float
    duration: float
    pitch: int = 57
    velocity: float = 1


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float
    cpu_seconds: float


def crowd(count: int) -> list[Note]:
    """Random notes, 20,000 in each 300 s, so that about 67 sound at once."""
    draw = random.Random(1)
    starts = sorted(round(draw.random() * count * 0.015, 4) for _ in range(count))
    return [Note(start, draw.randrange(1000, 13000) / 1e4, draw.randrange(36, 97),
                 draw.randrange(300, 1000) / 1e3) for start in starts]


class Bench:
    def __init__(self, build: Path, folder: Path) -> None:
        self.build = build
        self.folder = folder
        self.missed = False

    def report(self, text: str, is_met: bool = True) -> None:
        print(text + ("" if is_met else "  <-- target missed"), flush=True)
        self.missed |= not is_met

    def cost(self, command: list[str], runs: int) -> Cost:
        """The median times and the last peak of memory."""
        times, cpu_times = [], []
        for _ in range(runs):
            for old in self.folder.glob("out.*"):
                old.unlink()
            begin = time.perf_counter()
            subprocess.run(["/usr/bin/time", "-f%M %U %S", "-omemory", *command], cwd=self.folder,
                           check=True, capture_output=True)
            times.append(time.perf_counter() - begin)
            kibibytes, user, system = map(float, (self.folder / "memory").read_text().split())
            cpu_times.append(user + system)
        return Cost(statistics.median(times), kibibytes / 1024, statistics.median(cpu_times))

    def render(self, instrument: Json, notes: list[Note], *options: str, runs: int = 3) -> Cost:
        score = {"instruments": {"voice": instrument}, "notes": [vars(note) for note in notes]}
        (self.folder / "in.json").write_text(json.dumps(score))
        return self.render_file(*options, runs=runs)

    def render_file(self, *options: str, runs: int = 3) -> Cost:
        return self.cost([str(self.build / "adsr"), "render", "in.json", "--encoding", "float32",
                          *(options or ("-o", "/dev/null"))], runs)

    def csound(self) -> None:
        notes = crowd(20000)
        (self.folder / "in.sco").write_text("".join(
            f"i 1 {note.start} {note.duration} {note.pitch} {note.velocity}\n" for note in notes))
        for name, instrument in INSTRUMENTS.items():
            (self.folder / "in.orc").write_text(
                f"sr = 48000\nksmps = 128\n0dbfs = 1\ninstr 1\n{CSOUND_VOICES[name]}\n"
                "out awave * linsegr:a(0, 0.01, 1, 0.1, 0.7, 0.3, 0) * (0.02 * p5)\nendin\n")
            peer = self.cost(["csound", "--sample-accurate", "--nodisplays", "-m0", "--wave",
                              "--format=float", "--output=out.wav", "in.orc", "in.sco"], 1)
            one = self.render(instrument, notes, "-o", "out.wav", "-j", "1", runs=5)
            ours = self.render(instrument, notes, "-o", "out.wav", runs=5)
            ratio = peer.seconds / ours.seconds
            self.report(f"{name}: Csound {peer.seconds:.2f} s, adsr {ours.seconds:.3f} s "
                        f"({ratio:.0f}x) in {ours.mebibytes:.0f} MiB, on one thread "
                        f"{one.seconds:.3f} s ({peer.seconds / one.seconds:.0f}x)",
                        ratio >= 20 and ours.mebibytes < 64)

    def csv(self) -> None:
        ours = self.cost([str(self.build / "adsr"), "curve", "--attack", "10", "--decay", "10",
                          "--release", "10", "-o", "out.csv"], 5)
        table = numpy.loadtxt(self.folder / "out.csv", delimiter=",", skiprows=1,
                              dtype="i8,f8,i4,i4,U8,f4")
        begin = time.perf_counter()
        numpy.savetxt(self.folder / "out.txt", table, fmt="%d,%.17g,%d,%d,%s,%.9g")
        ratio = (time.perf_counter() - begin) / ours.seconds
        self.report(f"curve: {len(table) / ours.seconds / 1e6:.1f} million rows a second, "
                    f"{ratio:.0f}x numpy.savetxt", ratio >= 10)

    def shapes(self) -> None:
        loop: Json = {"stages": [{"to": 1, "time": 5e-5}, {"to": 0, "time": 5e-5}], "loop": 0}
        chord = [Note(0, 2, 36 + index % 61) for index in range(10000)]
        for name, instrument, notes in [
            ("20,000 filtered notes", INSTRUMENTS["filter"], crowd(20000)),
            ("a filtered chord of 10,000", INSTRUMENTS["filter"], chord),
            ("a filtered note of 6 minutes", INSTRUMENTS["filter"], [Note(0, 360)]),
            ("a filtered note of an hour", INSTRUMENTS["filter"], [Note(0, 3600)]),
            ("a loop of 0.1 ms for an hour", loop, [Note(0, 3600)]),
        ]:
            cost = self.render(instrument, notes)
            frames = 48000 * sum(note.duration + 0.3 for note in notes)
            self.report(f"{name}: {cost.seconds:.2f} s, {cost.seconds / frames * 1e9:.2f} ns a "
                        f"frame of a voice, {cost.mebibytes:.0f} MiB", cost.mebibytes < 64)

    def movement(self, plain: Json, kinds: list[tuple[str, Json, float]]) -> None:
        """Each score's CPU time on one thread, against the plain score's in the same round."""
        scores = [plain, *(score for _, score, _ in kinds)]
        for index, score in enumerate(scores):
            (self.folder / f"{index}.json").write_text(json.dumps(score))
        program = [str(self.build / "adsr"), "render", "--encoding=float32", "-j1", "-o/dev/null"]
        rounds = [[self.cost([*program, f"{index}.json"], 1).cpu_seconds
                   for index in range(len(scores))] for _ in range(7)]
        self.report(f"  plain: {statistics.median(costs[0] for costs in rounds):.2f} s")
        for index, (name, _, target) in enumerate(kinds, 1):
            ratio = statistics.median(costs[index] / costs[0] for costs in rounds)
            self.report(f"  {name}: {ratio:.2f} times", ratio <= target)

    def changes(self) -> None:
        """20,000 notes that share a list of changes, as on a MIDI channel, or have a vibrato."""
        for name, instrument in INSTRUMENTS.items():
            def score(changes: list[Json], voice: Json = instrument) -> Json:
                shared = {"changes": "channel"} if changes else {}
                return {"instruments": {"voice": voice}, "changes": {"channel": changes},
                        "notes": [{**vars(note), **shared} for note in crowd(20000)]}

            gains, bends = (score([{"at": index / 100, key: index % 90 / 90}
                                   for index in range(30000)]) for key in ("gain", "bend"))
            slack = 1 if name == "filter" else math.inf  # The targets are for the filtered voice.
            self.report(f"20,000 notes, {name}")
            self.movement(score([]), [
                ("a gain every 10 ms", gains, GAIN_TARGET * slack),
                ("a bend every 10 ms", bends, PITCH_TARGET * slack),
                ("a vibrato", score([], {**instrument, **VIBRATO}), PITCH_TARGET * slack)])

    def expression(self) -> None:
        """The same filtered notes on 50 mono instruments, with one kind of movement at a time."""
        def score(instrument_keys: Json, note_keys: Json) -> Json:
            voice: Json = {**INSTRUMENTS["filter"], "mono": True, **instrument_keys}
            notes: list[Json] = [{**vars(note), "instrument": str(index % 50), **note_keys}
                                 for index, note in enumerate(crowd(20000))]
            return {"instruments": {str(index): voice for index in range(50)}, "notes": notes}

        self.report("20,000 filtered notes on mono instruments")
        self.movement(score({}, {}), [
            ("a fade", score({}, {"changes": [{"at": 0, "gain": 0.1, "over": 1}]}), GAIN_TARGET),
            ("a glide of 100 ms", score({"glide": 0.1}, {}), PITCH_TARGET),
            ("a vibrato", score(VIBRATO, {}), PITCH_TARGET)])

    def verify(self) -> None:
        notes = [Note(index / 6, 0.3 + index % 8 / 5, 48 + index * 7 % 30, 0.5)
                 for index in range(1300)]
        render = self.render({"preset": "piano"}, notes, "-o", "out.wav", runs=5)
        check = self.cost([str(self.build / "adsr"), "verify", "in.json", "--rate", "48000"], 5)
        ratio = check.cpu_seconds / render.cpu_seconds
        self.report(f"verify of 1,300 piano notes: {check.cpu_seconds:.2f} s of CPU time, "
                    f"{ratio:.1f} times that of rendering them", ratio <= 3)

    def folders(self) -> None:
        """All rules and a baseline, beside the equations and expectations alone."""
        program = str(self.build / "adsr")
        plain = ([os.environ["ADSR_PLAIN"], "verify"] if "ADSR_PLAIN" in os.environ
                 else [program, "verify", "--allow", "all"])
        listing = subprocess.run([program, "presets"], check=True, capture_output=True, text=True)
        builtins: list[Json] = [{"preset": line.split()[0]} for line in listing.stdout.splitlines()]
        # Its settings leave room for clipping, so every key of it has to be rendered.
        resonant: Json = {**INSTRUMENTS["filter"], "gain": 0.35, "filter": {
            "cutoff": 200, "q": 3, "octaves": 3, "envelope": SWEEP}}
        for name, kinds in [("varied", [*builtins, resonant]), ("resonant", [resonant])]:
            (self.folder / name).mkdir()
            for index in range(1000):
                preset: Json = {**kinds[index % len(kinds)], "name": str(index)}
                (self.folder / name / f"{index}.json").write_text(json.dumps(preset))
            full = [program, "verify", name, "--deny", "all", "--baseline", f"{name}.json"]
            self.cost([*full, "--update"], 1)
            before, after = self.cost([*plain, name], 3), self.cost(full, 3)
            ratio = after.seconds / before.seconds
            self.report(f"1,000 {name} presets: plain {before.seconds:.2f} s, with all rules and a "
                        f"baseline {after.seconds:.2f} s ({ratio:.1f} times; in CPU time "
                        f"{after.cpu_seconds / before.cpu_seconds:.1f})", ratio <= 3)

    def scaling(self) -> None:
        before = float("inf")
        for count in (20_000, 200_000, 2_000_000):
            cost = self.render(INSTRUMENTS["sine"], crowd(count))
            self.report(f"{count:,} sine notes: {cost.seconds:.2f} s, {cost.mebibytes:.0f} MiB",
                        cost.seconds <= 12 * before)
            before = cost.seconds

    def kernels(self) -> None:
        subprocess.run([self.build / "tests/adsr_kernel_benchmarks"], check=True)

    def generator(self) -> None:
        done = subprocess.run([self.build / "tests/adsr_generator_benchmark"], check=False)
        self.report("the generator beside juce::ADSR", done.returncode == 0)


def main() -> int:
    # Output goes to memory where it can, so that a disk is not what is timed.
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as path:
        bench = Bench(Path(sys.argv[1]).resolve(), Path(path))
        parts: dict[str, Callable[[], None]] = {
            "csound": bench.csound, "csv": bench.csv, "shapes": bench.shapes,
            "changes": bench.changes, "expression": bench.expression, "verify": bench.verify,
            "folders": bench.folders, "scaling": bench.scaling, "kernels": bench.kernels,
            "generator": bench.generator}
        if not set(sys.argv[2:]) <= set(parts):
            sys.exit(f"the parts are: {', '.join(parts)}")
        for name in sys.argv[2:] or parts:
            parts[name]()
        return int(bench.missed)


if __name__ == "__main__":
    sys.exit(main())
