#!/usr/bin/python3
"""How well each recording in TEXTURED_RECORDINGS is extended to four times its length by
the granular engine.

usage: extension.py [OPTION OF texture render]...

level      dB louder than the source                      these five are from `texture compare`
spectrum   distance in dB between the long-term spectra
jump       the greatest changes of timbre, over the source's
onsets     their rate over the source's, if it has enough
period     of the output's beat over the source's, if it has one
heard      the share of the source that was played        and these three from the trace
soon       the share of the output that had been heard within a third of the source's length
replay     the seconds that 95% of the output stays under in repeating itself note for note
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Optional

import numpy as np

from figures import BUILD, print_figure, recordings

TIMES = 4
STEP_S = 0.1
LONGEST_MEMORY_S = 20
BOUNDS = {
    "level": (-0.7, 0.7), "spectrum": (0, 0.4), "jump": (0, 1.2), "onsets": (0.85, 1.15),
    "period": (0.98, 1.02), "heard": (0.85, 1), "soon": (0, 0.03), "replay": (0, 5),
}


def texture(*arguments: object) -> str:
    command = [str(word) for word in (BUILD / "texture", *arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def sources_in(scratch: Path) -> list[Path]:
    if found := recordings():
        return found
    paths = [scratch / f"{kind}.wav" for kind in ("rain", "wind", "fire", "helicopter")]
    for path in paths:
        texture("generate", path.stem, "-o", path)
    return paths


def positions_played(trace: Path, seconds: float) -> np.ndarray:
    """Where in the source each step of the output comes from."""
    with trace.open(newline="") as file:
        grains = [(float(row["time"]), float(row["position"])) for row in csv.DictReader(file)]
    starts, positions = np.array(grains).T
    times = np.arange(STEP_S / 2, seconds, STEP_S)
    sounding = np.maximum(np.searchsorted(starts, times, "right") - 1, 0)
    return positions[sounding] + times - starts[sounding]


def repetition(positions: np.ndarray, source_s: float) -> dict[str, float]:
    memory = min(source_s / 3, LONGEST_MEMORY_S) / STEP_S
    visits: dict[int, list[int]] = {}
    began: dict[int, int] = {}  # for each lag at which the output now repeats itself, since when
    replays = np.zeros(len(positions))
    soon = 0
    for step, position in enumerate(positions):
        cell = int(position / STEP_S)
        lags = [step - earlier for near in (cell - 1, cell, cell + 1)
                for earlier in visits.get(near, [])
                if abs(positions[earlier] - position) < 0.6 * STEP_S]
        soon += any(1 < lag <= memory for lag in lags)
        began = {lag: began.get(lag, step) for lag in lags}
        if began:
            first = min(began.values())
            replays[first:step + 1] = np.maximum(replays[first:step + 1], step + 1 - first)
        visits.setdefault(cell, []).append(step)
    return {"heard": len(visits) / np.ceil(source_s / STEP_S), "soon": soon / len(positions),
            "replay": float(np.percentile(replays, 95)) * STEP_S}


def measure(source: Path, scratch: Path) -> dict[str, Optional[float]]:
    output, trace = scratch / "output.wav", scratch / "trace.csv"
    seconds = json.loads(texture("analyze", source, "--json"))["duration"]
    texture("render", source, "-o", output, "-d", TIMES * seconds, "--trace", trace,
            "--random-seed", 1, "-e", "granular", *sys.argv[1:])
    compared = json.loads(texture("compare", source, output, "--json", "--no-statistics"))
    theirs, ours = compared["period_s"]
    return {"level": compared["level_db"], "spectrum": compared["spectrum_db"],
            "jump": compared["jump_ratio"], "onsets": compared["onset_ratio"],
            "period": (ours or 0) / theirs if theirs else None,
            **repetition(positions_played(trace, TIMES * seconds), seconds)}


def main() -> None:
    print(f"{'':18}" + "".join(f"{name:>9}" for name in BOUNDS), " outside the bounds")
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        for source in sources_in(Path(scratch)):
            figures = measure(source, Path(scratch))
            misses = [name for name, value in figures.items()
                      if value is not None and not BOUNDS[name][0] <= value <= BOUNDS[name][1]]
            cells = (f"{'-':>9}" if value is None else f"{value:9.2f}"
                     for value in figures.values())
            print(f"{source.name:18.18}" + "".join(cells), "", *misses, flush=True)
            rows.append(misses)
    print_figure(f"recordings within all bounds, of {len(rows)}", rows.count([]), "")


if __name__ == "__main__":
    main()
