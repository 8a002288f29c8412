"""The MIDI files of `adsr probe` and `adsr audit`, played by Csound and FluidSynth."""

import math
import random
import struct
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cases import RATES, STAGES, log_uniform

SINE_FRAMES = 100  # Of one period, so A4 at a rate of 44000.


@dataclass(frozen=True)
class Patch:
    rate: int
    attack: float
    decay: float
    sustain: float
    release: float

    def options(self) -> list[str]:
        return [f"--{key}={getattr(self, key)}" for key in (*STAGES, "sustain")]


def draw_patch(draw: random.Random) -> Patch:
    """Each value is one that a SoundFont can hold: whole timecents and centibels."""
    attack, decay, release = (
        2 ** (round(1200 * math.log2(log_uniform(draw, low, 1))) / 1200)
        for low in (0.03, 0.3, 0.3))
    return Patch(draw.choice(RATES[:2]), attack, decay, 10 ** (-draw.randrange(40, 140) / 200),
                 release)


def chunk(tag: bytes, *parts: bytes) -> bytes:
    data = b"".join(parts)
    return tag + struct.pack("<I", len(data)) + data


def soundfont(patch: Patch) -> bytes:
    """One preset, which loops a sine under the volume envelope."""
    def timecents(seconds: float) -> int:
        return round(1200 * math.log2(seconds))

    def generators(*pairs: tuple[int, int]) -> bytes:
        return b"".join(struct.pack("<Hh", *pair) for pair in (*pairs, (0, 0)))

    wave = [round(30000 * math.sin(2 * math.pi * i / SINE_FRAMES)) for i in range(12 * SINE_FRAMES)]
    never = -32768  # Timecents of a delay or a hold that is left out.
    zone = ((33, never), (34, timecents(patch.attack)), (35, never), (36, timecents(patch.decay)),
            (37, round(-200 * math.log10(patch.sustain))), (38, timecents(patch.release)),
            (54, 1), (53, 0))
    return chunk(
        b"RIFF", b"sfbk",
        chunk(b"LIST", b"INFO", chunk(b"ifil", struct.pack("<HH", 2, 1)),
              chunk(b"isng", b"EMU8000\0"), chunk(b"INAM", b"sine\0\0")),
        chunk(b"LIST", b"sdta", chunk(b"smpl", struct.pack(f"<{len(wave)}h92x", *wave))),
        chunk(b"LIST", b"pdta",
              chunk(b"phdr", *(struct.pack("<20s4xH12x", name, bag)
                               for bag, name in enumerate((b"sine", b"EOP")))),
              chunk(b"pbag", struct.pack("<4H", 0, 0, 1, 0)), chunk(b"pmod", bytes(10)),
              chunk(b"pgen", generators((41, 0))),
              chunk(b"inst", struct.pack("<20sH20sH", b"sine", 0, b"EOI", 1)),
              chunk(b"ibag", struct.pack("<4H", 0, 0, len(zone), 0)), chunk(b"imod", bytes(10)),
              chunk(b"igen", generators(*zone)),
              chunk(b"shdr", struct.pack("<20s5IBbHH20s26x", b"sine", 0, len(wave), SINE_FRAMES,
                                         11 * SINE_FRAMES, 440 * SINE_FRAMES, 69, 0, 0, 1,
                                         b"EOS"))))


class Players:
    """Each plays the probe of one patch with the settings of another, and returns the arguments
    with which to verify that."""

    def __init__(self, program: str, folder: Path) -> None:
        self.program = program
        self.folder = folder
        self.midi = str(folder / "probe.mid")
        self.take = str(folder / "take.wav")

    def by_name(self) -> dict[str, Callable[[Patch, Patch], list[str]]]:
        return {"Csound, control signal": partial(self.csound, 1, "aLevel", "aLevel"),
                "Csound, blocks of 32": partial(self.csound, 32, "kLevel", "upsamp(kLevel)"),
                "Csound, tone": partial(self.csound, 1, "aLevel", "poscil:a(aLevel / 2, 440)"),
                "FluidSynth": self.fluidsynth}

    def for_audit(self) -> dict[str, Callable[[Patch], list[str]]]:
        """Each gives the command that `adsr audit` runs."""
        return {"Csound": partial(self.csound_command, "aLevel", "poscil:a(aLevel / 2, cpsmidi())"),
                "FluidSynth": self.fluidsynth_command}

    def write_probe(self, options: list[str]) -> list[str]:
        subprocess.run([self.program, "probe", "--quiet", *options, "-o", self.midi], check=True)
        return [*options, "--against", self.take]

    def play(self, command: list[str], rate: int, block: int) -> str:
        words = [word.format(midi=self.midi, output=self.take, rate=rate, block=block)
                 for word in command]
        subprocess.run(words, check=True, capture_output=True)
        return f"--block={block}"

    def csound_command(self, level: str, output: str, played: Patch) -> list[str]:
        orchestra = self.folder / "probe.csd"
        orchestra.write_text(f"""<CsoundSynthesizer>
<CsInstruments>
nchnls = 1
0dbfs = 1
instr 1
{level} madsr {played.attack}, {played.decay}, {played.sustain}, {played.release}
out {output}
endin
</CsInstruments>
</CsoundSynthesizer>
""")
        return ["csound", str(orchestra), "-T", "-F", "{midi}", "-r", "{rate}", "--ksmps={block}",
                "-W", "-f", "-o", "{output}"]

    def fluidsynth_command(self, played: Patch) -> list[str]:
        font = self.folder / "sine.sf2"
        font.write_bytes(soundfont(played))
        return ["fluidsynth", "-ni", "-R0", "-C0", "-o", "synth.min-note-length=0", "-r", "{rate}",
                "-z", "{block}", "-O", "float", "-F", "{output}", str(font), "{midi}"]

    def csound(self, block: int, level: str, output: str, asked: Patch, played: Patch) -> list[str]:
        arguments = self.write_probe(["--like=csound-madsr", *asked.options()])
        command = self.csound_command(level, output, played)
        return [*arguments, self.play(command, played.rate, block)]

    def fluidsynth(self, asked: Patch, played: Patch) -> list[str]:
        arguments = self.write_probe(["--like=fluidsynth", "--hold=1ms", *asked.options()])
        return [*arguments, self.play(self.fluidsynth_command(played), played.rate, 64)]
