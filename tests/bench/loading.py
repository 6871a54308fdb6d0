#!/usr/bin/python3
"""Decoding and analysis beside aubio, folders, long files, and the time to the first sound."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from figures import print_figure, usage_of
from long_sounds import cost_of, minute_of_fire, write_long

RUNS = 3


def analyse_afresh(source: Path, *options: object) -> tuple[float, float, float]:
    """By a short render, since `texture analyze` also finds the events."""
    with tempfile.TemporaryDirectory() as cache:
        return cost_of("render", source, "-e", "loop", "-d", 0.01, "-o", Path(cache, "start.wav"),
                       "--cache-dir", cache, *options)


def beside_aubio(folder: Path, minute: np.ndarray) -> None:
    sound = write_long(folder / "three.wav", minute, 3)
    ours = 180 / min(analyse_afresh(sound, "--jobs", 1)[0] for _ in range(RUNS))
    print_figure("decoding and analysis, 48 kHz stereo WAV, one core", ours, "x real time")
    peer = folder / "aubio"
    source = Path(__file__).parent / "peers/aubio.c"
    if subprocess.run(["pkg-config", "--exists", "aubio"]).returncode:
        print("aubio is not installed (libaubio-dev)")
        return
    subprocess.run(["cc", "-O2", source, "-laubio", "-o", peer], check=True)
    theirs = 180 / min(usage_of(peer, sound)[0] for _ in range(RUNS))
    print_figure("the same by aubio", theirs, "x real time")
    print_figure("ours over aubio", ours / theirs, "times", "3")


def folder_on_all_cores(folder: Path, minute: np.ndarray) -> None:
    cores = len(os.sched_getaffinity(0))
    (folder / "many").mkdir()
    for i in range(min(4 * cores, 32)):
        write_long(folder / f"many/{i}.wav", minute, 1, seed=i)
    cpu_s, clock_s, _ = analyse_afresh(folder / "many")
    print_figure("cores at work on a folder", cpu_s / clock_s, "cores", f"all {cores}")


def in_step_with_length(folder: Path, minute: np.ndarray) -> None:
    costs = {}
    for minutes in (6, 60):
        sound = write_long(folder / "mono.wav", minute[:, :1], minutes)
        costs[minutes] = analyse_afresh(sound)[0]
        print_figure(f"loading {minutes} minutes of mono", costs[minutes], "CPU s")
    print_figure("the hour over the six minutes", costs[60] / costs[6], "times", "10")
    sound.unlink()


def first_sound(folder: Path, minute: np.ndarray) -> None:
    for rate, engine, what in ((48000, "granular", "10 minutes of WAV"),
                               (44100, "granular", "the same from 44.1 kHz"),
                               (48000, "layered", "layered")):
        sound = write_long(folder / "ten.wav", minute, 10, rate)
        command = ["render", sound, "-e", engine, "-d", 0.1, "--rate", 48000,
                   "-o", folder / "first.wav"]
        runs = [cost_of(*command, "--cache-dir", folder / "cache") for _ in range(1 + RUNS)][1:]
        print_figure(f"first sound, analysis cached: {what}", min(run[0] for run in runs), "CPU s")
        print_figure("  on the clock", min(run[1] for run in runs), "s", "0.5")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        minute = minute_of_fire(Path(name))
        for case in (beside_aubio, folder_on_all_cores, in_step_with_length, first_sound):
            case(Path(name), minute)


if __name__ == "__main__":
    main()
