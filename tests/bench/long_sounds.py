"""Long WAV files for the benchmarks of loading, and a quiet way to run `texture` on them."""

import subprocess
import time
from pathlib import Path

import numpy as np
import soundfile

from figures import BUILD, QUIET, recording, usage_of


def minute_of_fire(folder: Path) -> np.ndarray:
    """In stereo, at 48 kHz."""
    path = recording("fire.flac")
    if not path:
        path = folder / "fire.flac"
        subprocess.run([BUILD / "texture", "generate", "fire", "-d", "60", "-o", path], check=True)
    return soundfile.read(path, frames=60 * 48000, dtype="int16", always_2d=True)[0]


def write_long(
    path: Path, minute: np.ndarray, minutes: int, rate: int = 48000, seed: int = 0,
) -> Path:
    """Each minute starts elsewhere and has a level of its own, so that no two are the same."""
    random = np.random.default_rng(seed)
    with soundfile.SoundFile(path, "w", rate, minute.shape[1], "PCM_16") as file:
        for _ in range(minutes):
            turned = np.roll(minute, random.integers(len(minute)), axis=0)[:60 * rate]
            file.write((turned * np.float32(random.uniform(0.3, 1))).astype("int16"))
    return path


def cost_of(*arguments: object) -> tuple[float, float, float]:
    """The CPU seconds, the seconds on the clock and the peak MB of one run of `texture`."""
    began = time.monotonic()
    cpu_s, peak_mb = usage_of(BUILD / "texture", *arguments, **QUIET)
    return cpu_s, time.monotonic() - began, peak_mb
