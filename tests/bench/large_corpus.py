#!/usr/bin/python3
"""Ten hours of mono playing from the cache. It needs 11 GB in TMPDIR and a few minutes, so it runs
only as `make bench ONLY=large_corpus TEXTURED_LARGE=1`."""

import os
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from figures import print_figure
from long_sounds import cost_of, minute_of_fire, write_long

PLAYED_S = 600


def measure(folder: Path) -> None:
    sound = write_long(folder / "long.wav", minute_of_fire(folder)[:, :1], 600)
    output = folder / "out.wav"
    for what in ("first load", "cached"):
        cpu_s, _, peak_mb = cost_of(
            "render", sound, "-d", PLAYED_S, "--memory", 400, "-o", output,
            "--cache-dir", folder / "cache",
        )
        print_figure(f"10 hours of mono, 10 minutes played, {what}", cpu_s, "CPU s")
        print_figure("  peak memory", peak_mb, "MB", "500")
    tenths = soundfile.read(output, dtype="float32")[0].reshape(10 * PLAYED_S, -1)
    print_figure("  tenths of a second that are silent", np.sum(~tenths.any(axis=1)), "", "0")


def main() -> None:
    if not os.environ.get("TEXTURED_LARGE"):
        print("skipped: set TEXTURED_LARGE=1")
        return
    with tempfile.TemporaryDirectory() as name:
        measure(Path(name))


if __name__ == "__main__":
    main()
