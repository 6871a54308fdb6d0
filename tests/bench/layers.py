#!/usr/bin/python3
"""The speed of separation, of a layered voice, and of eight diffuse statistical outputs."""

import shutil
import statistics
import tempfile
from pathlib import Path

from figures import BUILD, QUIET, print_figure, recordings, usage_of

ROUNDS, SOURCE_S, SECONDS = 3, 30, 240


def cpu_s(folder: Path, *arguments: object) -> float:
    return usage_of(BUILD / "texture", *arguments, "--cache-dir", folder / "cache", **QUIET)[0]


def speeds(folder: Path, recording: Path) -> tuple[float, float]:
    source, output = folder / "source.wav", folder / "output.wav"
    cpu_s(folder, "render", recording, "-e", "loop", "-d", SOURCE_S, "--channels", 2,
          "--rate", 48000, "-o", source)
    splits = []
    for _ in range(ROUNDS):
        shutil.rmtree(folder / "cache/events", ignore_errors=True)
        splits.append(cpu_s(folder, "split", source, "--background", output))
    render_s = cpu_s(folder, "render", source, "-e", "layered", "-d", SECONDS, "-o", output)
    return SOURCE_S / min(splits), SECONDS / render_s


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        made = [folder / f"{kind}.wav" for kind in ("rain", "birds", "thunder")]
        for path in made:
            usage_of(BUILD / "texture", "generate", path.stem, "-o", path, **QUIET)
        columns = zip(*(speeds(folder, path) for path in recordings() or made))
        for what, column in zip(("texture split", "a layered voice"), columns):
            print_figure(f"{what}, 48 kHz stereo: median", statistics.median(column), "x real time")
            print_figure("  slowest", min(column), "x real time")
        seconds = cpu_s(folder, "render", made[0], "-e", "statistical", "--set", "diffuse=1",
                        "--channels", 8, "-d", SOURCE_S, "-o", folder / "output.wav")
        print_figure("eight diffuse statistical outputs", 100 * seconds / SOURCE_S, "% of a core")


if __name__ == "__main__":
    main()
