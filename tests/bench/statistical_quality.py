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

from figures import BUILD, print_figure, recording, usage_of

SECONDS = 20


def sources(folder: Path) -> list[Path]:
    few = [path for name in ("cafe.ogg", "clock.mp3", "stream.flac") if (path := recording(name))]
    if few and os.environ.get("ALL"):
        return sorted(path for path in few[0].parent.iterdir()
                      if path.suffix != ".md" and not path.name.startswith("guide"))
    for kind in [] if few else ["rain", "fire", "helicopter"]:
        few.append(folder / f"{kind}.wav")
        usage_of(BUILD / "texture", "generate", kind, "-o", few[-1])
    return few


def json_of(*command: object) -> dict:
    return json.loads(subprocess.check_output([str(word) for word in command]))


def score(source: Path, folder: Path) -> float:
    output = folder / "output.wav"
    seconds, _ = usage_of(BUILD / "texture", "render", source, "-o", output, "-d", SECONDS, "-e",
                          "statistical", "--set", "statistical/drift=0", "--jobs", 1,
                          "--cache-dir", folder)
    figures = json_of(BUILD / "texture", "compare", "--json", "--cache-dir", folder, source, output)
    print_figure(f"{source.name}: average SNR", figures["snr_db"]["average"], "dB", "20")
    print_figure("  level", figures["level_db"], "dB", "within 1.5")
    print_figure("  speed, with loading and measuring", SECONDS / seconds, "x real time")
    if judges := os.environ.get("TEXTURED_JUDGE"):
        judged = json_of(sys.executable, Path(judges, "extension.py"), "--json", source, output)
        print_figure("  traced to the source", judged["traced"], "", "under 0.1 without a tone")
    return figures["snr_db"]["average"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scores = [score(source, Path(name)) for source in sources(Path(name))]
    print_figure(f"median of {len(scores)} sources", statistics.median(scores), "dB", "27")


if __name__ == "__main__":
    main()
