"""The accuracy benchmark. Run it through scripts/accuracy."""

import argparse
import dataclasses
import json
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from cases import STAGES, control_note, patch_note, shown_frames, tone_note
from dialects import DIALECTS, Programs, Take, draw_take, playings_of
from probes import Patch, Players, draw_patch
from sources import Note, Samples, Sources

PARTS = ("controls", "tones", "patches", "dialects", "probes", "audits", "long", "speed")


def one_second_note(wave: str) -> Note:
    return Note("csound", wave, 220, 48000, 4800, 2400, 9600, 12000, 14400, 4800, 0.5, (-2, -4, -4))


def shown_values(report: Any, rate: int) -> dict[str, float]:
    """Times are in frames. What is not found, or is found as several notes, is wholly wrong."""
    notes = report["notes"]
    values = {**notes[0]["envelope"], "gate": notes[0]["gate"], "peak": notes[0]["peak"]}
    shown = {key: values[key] if len(notes) == 1 and key not in notes[0]["unobserved"] else 0
             for key in (*STAGES, "gate", "sustain", "peak")}
    return {key: value * (1 if key in ("sustain", "peak") else rate)
            for key, value in shown.items()}


class Benchmark:
    def __init__(self, program: str, folder: Path, is_verbose: bool) -> None:
        self.program = program
        self.file = folder / "signal.wav"
        self.sources = Sources(folder)
        self.is_verbose = is_verbose
        self.misses = 0

    def report(self, label: str, value: float, low: float, high: float) -> None:
        is_met = low <= value <= high
        self.misses += not is_met
        target = f"{low:g} to {high:g}"
        print(f"  {label:<58} {value:>9.3g}  {target:<14} {'ok' if is_met else 'MISSED'}")

    def run(self, *words: str) -> Any:
        done = subprocess.run([self.program, *words, "--format", "json"], capture_output=True,
                              check=False, text=True)
        if done.returncode > 1:
            raise RuntimeError(done.stderr)
        return json.loads(done.stdout)

    def measure(self, note: Note) -> dict[str, float]:
        return shown_values(self.run("analyze", str(self.file)), note.rate)

    def preset_of(self, note: Note) -> str:
        preset = self.file.with_suffix(".json")
        envelope = {stage: getattr(note, stage) / note.rate for stage in STAGES}
        preset.write_text(json.dumps({**envelope, "sustain": note.sustain,
                                      "curve": dict(zip(STAGES, note.bends))}))
        return str(preset)

    def verify(self, note: Note) -> Any:
        return self.run("verify", self.preset_of(note), "--against", str(self.file))["results"][0]

    def remark(self, is_notable: bool, note: Note | Take | Patch, found: object) -> None:
        if is_notable and self.is_verbose:
            print(f"    {note}\n      {found}")

    def controls(self, draw: random.Random, count: int) -> None:
        print(f"{count} control signals from Csound, STK and JUCE")
        times, levels, refused = [], [], 0
        for index in range(count):
            note = control_note(draw, index)
            samples = self.sources.play(note)
            soundfile.write(self.file, samples, note.rate, "FLOAT")
            found = self.measure(note)
            times.append(max(abs(found[key] - frames) / max(1, 0.001 * frames)
                             for key, frames in shown_frames(note, samples).items()))
            sustain = samples[note.lead + note.gate - 1]
            levels.append(max(abs(found["sustain"] - sustain), abs(found["peak"] - 1)))
            self.remark(times[-1] > 1 or levels[-1] > 1e-4, note,
                        (found, shown_frames(note, samples)))
            problem = note.source != "juce" and self.verify(note).get("problem")
            refused += bool(problem)
            self.remark(bool(problem), note, problem)
        self.report("worst time error, in units of one frame or 0.1%", max(times), 0, 1)
        self.report("worst level error", max(levels), 0, 1e-4)
        self.report("Csound and STK signals that fail --against", refused, 0, 0)

    def write_tone(self, samples: Samples, rate: int, noise_seed: int | None) -> None:
        """At half of full scale; the noise is 40 dB under the peak."""
        tone = 0.5 * samples / np.max(np.abs(samples))
        if noise_seed is not None:
            tone += np.random.default_rng(noise_seed).normal(0, 0.005, len(tone))
        soundfile.write(self.file, tone, rate, "PCM_16")

    def tones(self, draw: random.Random, count: int) -> None:
        print(f"{count} tones from Csound and STK, 16 bits, a third with noise")
        times: list[float] = []
        levels, refused = [], 0
        for index in range(count):
            note = tone_note(draw, index)
            noise_seed = draw.getrandbits(32) if index % 3 == 0 else None
            self.write_tone(self.sources.play(note), note.rate, noise_seed)
            found = self.measure(note)
            times += [100 * abs(found[stage] / getattr(note, stage) - 1) for stage in STAGES]
            levels.append(abs(found["sustain"] - note.sustain))
            self.remark(max(times[-3:]) > 10 or levels[-1] > 0.01, note, (noise_seed, found))
            problem = self.verify(note).get("problem")
            refused += bool(problem)
            self.remark(bool(problem), note, (noise_seed, problem))
        self.report("median time error, %", float(np.median(times)), 0, 0.3)
        self.report("90th percentile of time error, %", float(np.percentile(times, 90)), 0, 2)
        self.report("worst sustain error", max(levels), 0, 0.01)
        self.report("tones that fail --against", refused, 0, 0)

    def patches(self, draw: random.Random, count: int) -> None:
        for label, is_detuned, has_tremolo in (("detuned", True, False),
                                               ("with tremolo", False, True),
                                               ("detuned and with tremolo", True, True)):
            print(f"{count} notes from Csound on saws, {label}")
            errors: list[float] = []
            split, seconds, spent = 0, 0.0, 0.0
            for index in range(count):
                note = patch_note(draw, index, is_detuned, has_tremolo)
                self.write_tone(self.sources.play(note), note.rate, None)
                report, time = self.timed("analyze", str(self.file))
                seconds, spent = seconds + note.frames / note.rate, spent + time
                split += len(report["notes"]) != 1
                found = shown_values(report, note.rate)
                errors += [100 * abs(found[key] / getattr(note, key) - 1)
                           for key in (*STAGES, "sustain")]
                self.remark(max(errors[-4:]) > 10, note, report["notes"])
            self.report("files that are not one note", split, 0, 0)
            self.report("median error of times and sustain, %", float(np.median(errors)), 0, 2)
            self.report("90th percentile, %", float(np.percentile(errors, 90)), 0, 10)
            self.report("times real time, by CPU time", seconds / spent, 10, np.inf)

    def problem_of(self, take: Take) -> str:
        report = self.run("verify", *take.options(), "--against", str(self.file))
        return str(report["results"][0].get("problem", ""))

    def dialects(self, draw: random.Random, count: int) -> None:
        print(f"--like, on {count} settings and gates for each program")
        programs = Programs(self.sources)
        for like in DIALECTS:
            refused, drifted, let_through = 0, 0, 0
            for index in range(count):
                playing = playings_of(like)[index % len(playings_of(like))]
                take = draw_take(draw, like, playing)
                soundfile.write(self.file, programs.play(take), take.rate, "FLOAT")
                problem = self.problem_of(take)
                if problem and like == "juce":
                    drifted += 1
                    soundfile.write(self.file, programs.play(take, True), take.rate, "FLOAT")
                    problem = self.problem_of(take)
                refused += bool(problem)
                self.remark(bool(problem), take, problem)
                for key in STAGES if playing == "held" else ():
                    changes = {key: getattr(take, key) * draw.choice((0.9, 1.1))}
                    passes = not self.problem_of(dataclasses.replace(take, **changes))
                    let_through += passes
                    self.remark(passes, take, f"passes with {changes}")
            if drifted:
                print(f"  {like}: {drifted} signals fail with its own floats")
            how = " in double too" if drifted else ""
            self.report(f"{like}: signals that fail{how}", refused, 0, 0)
            self.report(f"{like}: held notes that pass with a time 10% off", let_through, 0, 0)

    def probes(self, draw: random.Random, count: int) -> None:
        print("probes, as MIDI files played by other programs")
        players = Players(self.program, self.sources.folder)
        for name, play in players.by_name().items():
            failed = passed = 0
            for _ in range(count):
                patch = draw_patch(draw)
                stage = draw.choice(STAGES)
                wrong = dataclasses.replace(patch, **{stage: 1.25 * getattr(patch, stage)})
                right_report, wrong_report = (
                    self.run("verify", "--probe", *play(patch, played))["results"][0]
                    for played in (patch, wrong))
                failed += not right_report["ok"]
                passed += wrong_report["ok"]
                self.remark(not right_report["ok"], patch, right_report.get("problem"))
                self.remark(wrong_report["ok"], patch, f"passes with a longer {stage}")
            self.report(f"{name}: right ones of {count} that fail", failed, 0, 0)
            self.report(f"{name}: a time 25% long passes", passed, 0, 0)

    def audits(self, draw: random.Random, count: int) -> None:
        print("audits of right synths")

        def audit(command: list[str]) -> Any:
            done = subprocess.run([self.program, "audit", "--format=json", "--", *command],
                                  capture_output=True, check=True)
            return json.loads(done.stdout)

        for name, command_for in Players(self.program, self.sources.folder).for_audit().items():
            found = 0
            for _ in range(count):
                patch = draw_patch(draw)
                findings = audit(command_for(patch))["findings"]
                found += bool(findings)
                self.remark(bool(findings), patch, findings)
            self.report(f"{name}: patches of {count} with a finding", found, 0, 0)
        listed = subprocess.run([self.program, "presets"], capture_output=True, check=True,
                                text=True).stdout.splitlines()
        found = sum(bool(audit([self.program, "render", "{midi}", "--preset", line.split()[0],
                                "--rate={rate}", "-o", "{output}"])["findings"]) for line in listed)
        self.report(f"built-in presets of {len(listed)} with a finding", found, 0, 0)

    def long_stages(self) -> None:
        print("--against, with stages of 10 s at 48 kHz")
        for source, passes, low, high in (("stk", 1, -2, 2), ("juce", 0, -650, -550)):
            note = Note(source, "dc", 440, 48000, 0, 480000, 480000, 48000, 480000, 4800, 0.5)
            soundfile.write(self.file, self.sources.play(note), note.rate, "FLOAT")
            result = self.verify(note)
            self.report(f"{source}: passes", result["ok"], passes, passes)
            self.report(f"{source}: error of the attack, frames",
                        result["stages"][0]["error_frames"], low, high)

    def timed(self, *words: str) -> tuple[Any, float]:
        """The report, and the CPU time of the whole program in seconds."""
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        report = self.run(*words, "-j1")
        return report, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    def speed_of_analyze(self) -> None:
        print("speed of analyze at 48 kHz, by CPU time, with a note every second")
        for wave in ("dc", "saw"):
            note = one_second_note(wave)
            samples = self.sources.play(note)
            speeds = []
            for repeats in (60, 600):
                if wave == "dc":
                    soundfile.write(self.file, np.tile(samples, repeats), note.rate, "FLOAT")
                else:
                    self.write_tone(np.tile(samples, repeats), note.rate, 1)
                report, spent = self.timed("analyze", str(self.file))
                speeds.append(repeats / spent if len(report["notes"]) == repeats else 0)
                self.report(f"{wave}, {repeats} s: times real time", speeds[-1], 100, np.inf)
            self.report(f"{wave}: time for each second, long over short",
                        speeds[0] / max(speeds[1], 1e-9), 0, 1.5)

    def speed_of_against(self) -> None:
        print("speed of --against at 48 kHz, by CPU time, on 600 notes of a second each")
        count = 600
        note = one_second_note("dc")
        clean = np.tile(self.sources.play(note), count)
        noise = np.random.default_rng(1).normal(0, 0.001, len(clean))
        gates = [f"--gate={second}:{note.gate / note.rate}" for second in range(count)]
        for label, samples, has_gates, target in (
                ("control signal, given gates", clean, True, 1000),
                ("control signal, found gates", clean, False, 1000),
                ("the same with noise, given gates", clean + noise, True, 1000),
                ("the same with noise, found gates", clean + noise, False, 100)):
            words = gates if has_gates else []
            soundfile.write(self.file, samples, note.rate, "FLOAT")
            runs = [self.timed("verify", self.preset_of(note), "--against", str(self.file), *words)
                    for _ in range(3)]
            speed = float(np.median([count / spent if report["ok"] else 0
                                     for report, spent in runs]))
            self.report(f"{label}: times real time", speed, target, np.inf)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/accuracy", description=__doc__)
    parser.add_argument("--adsr", required=True, help="the program to measure")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=180, help="of each kind of signal")
    parser.add_argument("--verbose", action="store_true", help="show the worst cases")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options.adsr, Path(folder), options.verbose)
        parts = options.only or PARTS
        for name, measure, count in (("controls", benchmark.controls, options.cases),
                                     ("tones", benchmark.tones, options.cases),
                                     ("patches", benchmark.patches, (options.cases + 2) // 3),
                                     ("dialects", benchmark.dialects, options.cases),
                                     ("probes", benchmark.probes, (options.cases + 5) // 6),
                                     ("audits", benchmark.audits, (options.cases + 17) // 18)):
            if name in parts:
                measure(random.Random(options.seed), count)
        if "long" in parts:
            benchmark.long_stages()
        if "speed" in parts:
            benchmark.speed_of_analyze()
            benchmark.speed_of_against()
    return 1 if benchmark.misses else 0


if __name__ == "__main__":
    sys.exit(main())
