#!/usr/bin/python3
"""The RI engine's fast quality on fire: its cost, and with TEXTURED_JUDGE its likeness."""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from figures import BUILD, QUIET, print_figure, recording, usage_of

RATE_HZ, SEEDS = 48000, 7


def read_fire() -> np.ndarray:
    """From 10 s to 22 s; or else noise with a heavy tail, which costs as much."""
    if path := recording("fire.flac"):
        return soundfile.read(path, start=10 * RATE_HZ, stop=22 * RATE_HZ)[0]
    return 0.003 * np.random.default_rng(1).standard_t(3, (12 * RATE_HZ, 2))


def run(command: str, source: Path, *options: object) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as cache:
        return usage_of(BUILD / "texture", command, source, "--jobs", 1, "--cache-dir", cache,
                        *options, **QUIET)


def score(source: Path, output: Path) -> float:
    judge = Path(os.environ["TEXTURED_JUDGE"], "auditory.py")
    words = subprocess.check_output(["/usr/bin/python3", judge, source, output], text=True).split()
    return float(words[words.index("average") + 1])


def time_baking(case: str, source: Path) -> None:
    with tempfile.TemporaryDirectory() as cache:
        cpu_s, _ = usage_of(BUILD / "texture", "bake", source, "-d", 10, "--jobs", 1,
                            "--cache-dir", cache, **QUIET)
        facts = soundfile.info(source)
        floats = sum(path.stat().st_size for path in Path(cache, "ri").iterdir()) / 4
    seconds = floats / facts.channels / facts.samplerate
    print_figure(f"ri fast, {case}: speed on one core", seconds / cpu_s, "x real time", "1")


def judge_short(source: Path, steps: int, seconds: int) -> None:
    """The judge fades out both ends, so a short render scores by where its loudest event falls."""
    output = source.with_name("output.wav")
    scores, costs = [], []
    for seed in range(SEEDS):
        costs.append(run("render", source, "-e", "ri", "-d", seconds, "-o", output,
                         "--random-seed", seed, "--set", f"ri/steps={steps}")[0])
        scores.append(score(source, output))
    case = f"ri fast, {seconds} s from 3 s of fire, {steps} steps"
    print_figure(f"{case}: seed 0", scores[0], "dB", "16" if steps > 1 else None)
    print_figure(f"{case}: median of {SEEDS} seeds", statistics.median(scores), "dB")
    print_figure(f"{case}: worst", min(scores), "dB")
    print_figure(f"{case}: render", max(costs), "CPU s", "10" if steps > 1 else None)


def judge_rotated(source: Path) -> None:
    """What that alone costs: the source's own samples, started from another place."""
    sound, rate = soundfile.read(source)
    output = source.with_name("output.wav")
    scores = []
    for eighth in range(1, 8):
        soundfile.write(output, np.roll(sound, eighth * len(sound) // 8), rate, "FLOAT")
        scores.append(score(source, output))
    print_figure("the 3 s of fire themselves, rotated: worst", min(scores), "dB")


def time_cancelling(source: Path, cache: Path) -> None:
    process = subprocess.Popen([BUILD / "texture", "bake", source, "--set", "ri/quality=paper",
                                "--cache-dir", cache], **QUIET)
    time.sleep(4)
    assert process.poll() is None, "the bake ended before it could be cancelled"
    began = time.monotonic()
    process.terminate()
    process.wait()
    print_figure("ri paper: cancelled within", time.monotonic() - began, "s", "1")


def main() -> None:
    fire = read_fire()
    mono = resample_poly(fire.mean(axis=1), 1, 3)
    with tempfile.TemporaryDirectory() as name:
        full, short = Path(name, "full.wav"), Path(name, "short.wav")
        soundfile.write(full, fire, RATE_HZ, "FLOAT")
        soundfile.write(short, mono[:RATE_HZ], RATE_HZ // 3, "FLOAT")
        time_baking("16 kHz mono", short)
        time_baking("48 kHz stereo", full)
        time_cancelling(full, Path(name, "cache"))
        if recording("fire.flac") and os.environ.get("TEXTURED_JUDGE"):
            judge_short(short, steps=40, seconds=3)
            judge_short(short, steps=40, seconds=12)
            judge_short(short, steps=1, seconds=3)
            judge_rotated(short)


if __name__ == "__main__":
    main()
