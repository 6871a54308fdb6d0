#!/usr/bin/python3
"""How near 20 s of the statistical engine come to their source's statistics.

It takes three of the recordings in TEXTURED_RECORDINGS, or all of them with ALL=1, or else
generated sounds. With TEXTURED_JUDGE it also tells how much is traced to the source.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile

from figures import BUILD, print_figure, recording, recordings, usage_of

SECONDS = 20
FEW = "cafe.ogg", "clock.mp3", "stream.flac"
LARGE_OFFSET = 0.05  # of the RMS


def sources(folder: Path) -> list[Path]:
    if os.environ.get("ALL"):
        found = [path for path in recordings() if not path.name.startswith("guide")]
    else:
        found = [path for name in FEW if (path := recording(name))]
    if found:
        return found
    generated = [folder / f"{kind}.wav" for kind in ("rain", "fire", "helicopter")]
    for path in generated:
        usage_of(BUILD / "texture", "generate", path.stem, "-o", path)
    return generated


def json_of(*command: object) -> dict:
    return json.loads(subprocess.check_output([str(word) for word in command]))


def compare(source: Path, output: Path) -> dict:
    return json_of(BUILD / "texture", "compare", "--json", "--cache-dir", output.parent, source,
                   output)


def traced(source: Path, output: Path) -> float:
    judge = Path(os.environ["TEXTURED_JUDGE"], "extension.py")
    return json_of(sys.executable, judge, "--json", source, output)["traced"]


def score(source: Path, folder: Path) -> float:
    output = folder / "output.wav"
    seconds, _ = usage_of(BUILD / "texture", "render", source, "-o", output, "-d", SECONDS, "-e",
                          "statistical", "--set", "statistical/drift=0", "--jobs", 1,
                          "--cache-dir", folder)
    figures = compare(source, output)
    print_figure(f"{source.name}: average SNR", figures["snr_db"]["average"], "dB")
    sound, rate = soundfile.read(source, dtype="float32")
    changed = folder / "changed.wav"
    if abs(sound.mean()) > LARGE_OFFSET * sound.std():
        soundfile.write(changed, sound - sound.mean(axis=0), rate, "FLOAT")
        print_figure("  against the source without its DC offset",
                     compare(changed, output)["snr_db"]["average"], "dB")
    print_figure("  level", figures["level_db"], "dB")
    print_figure("  speed, with loading and measuring", SECONDS / seconds, "x real time")
    if os.environ.get("TEXTURED_JUDGE"):
        share = traced(source, output)
        print_figure("  traced to the source", share, "")
        if share >= 0.1:
            soundfile.write(changed, sound[::-1], rate, "FLOAT")
            print_figure("  by chance: the source backwards", traced(source, changed), "")
    return figures["snr_db"]["average"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scores = [score(source, Path(name)) for source in sources(Path(name))]
    print_figure(f"median of {len(scores)} sources", statistics.median(scores), "dB")


if __name__ == "__main__":
    main()
