#!/usr/bin/python3
"""The forest example as a whole render, and what filters cost in the silence after a sound."""

import os
import shutil
import tempfile
from pathlib import Path

from figures import BUILD, QUIET, print_figure, usage_of

EXAMPLES = Path(__file__).resolve().parents[2] / "config/examples"
SECONDS, ROUNDS = 300, 3


def cpu_seconds(folder, *options):
    command = [BUILD / "texture", "render", *options, "-d", SECONDS, "--jobs", 1,
               "-o", folder / "out.wav", "--cache-dir", folder / "cache"]
    return min(usage_of(*command, **QUIET)[0] for _ in range(ROUNDS))


def forest(folder):
    shutil.copy(EXAMPLES / "forest/textured.yaml", folder)
    usage_of(EXAMPLES / "make-sounds", folder,
             env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}, **QUIET)
    spent = cpu_seconds(folder, "--config", folder / "textured.yaml", "--start", "2031-01-07 10:00")
    print_figure("the forest, 9 outputs at 48 kHz", SECONDS / spent, "x real time", "30")


def filters(folder):
    lines = ["0 /output/*/highpass 40", "0 /output/*/lowpass 2000"]
    for case, seconds in ("sound", SECONDS), ("silence", 1):
        noises = [f"{second} /output/*/identify" for second in range(seconds)]
        (folder / "a.score").write_text("\n".join(lines + noises))
        spent = cpu_seconds(folder, "--score", folder / "a.score", "--channels", 8)
        print_figure(f"8 outputs with both filters, {SECONDS} s of {case}", spent, "CPU s")


def main():
    with tempfile.TemporaryDirectory() as name:
        forest(Path(name))
        filters(Path(name))


if __name__ == "__main__":
    main()
