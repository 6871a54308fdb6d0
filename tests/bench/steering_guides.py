#!/usr/bin/python3
"""How closely the output follows a target and a guide, and how soon it follows a JACK input."""

import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from figures import print_figure, recording

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
import following  # noqa: E402
import live  # noqa: E402

PERIOD_FRAMES = 256
LEVEL_MS = 5  # from one level of record_following() to the next


def measure_correlations(folder: Path, engine: str) -> None:
    output = folder / "out.wav"
    source = recording("wind.flac") or following.write_swells(folder / "source.wav", 60, 7)
    print_figure(f"{engine}: {source.name} on a ramp of target/energy",
                 following.ramp_correlation(source, output, engine), "by rank", "0.9")
    for name, period_s, goal in ("waves.flac", 9, "0.9"), ("guide-voice.ogg", 0.4, "0.8"):
        guide = recording(name) or following.write_swells(folder / "swells.wav", 20, period_s, 2)
        for follow in 0, 1:
            print_figure(f"{engine}: guided by {guide.name}, follow {follow}",
                         following.guide_correlation(source, guide, output, engine, follow),
                         "by rank", "0.95" if follow else goal)


def crossings(levels: np.ndarray, rising: bool) -> np.ndarray:
    """The indices at which the level passes half way, in dB, between soft and loud."""
    loud = levels > np.sqrt(np.percentile(levels, 20) * np.percentile(levels, 80))
    return np.flatnonzero((loud[1:] != loud[:-1]) & (loud[1:] == rising))


def measure_delay(folder: Path, engine: str) -> None:
    with ExitStack() as running:
        jack = live.Jack(folder).start(period=PERIOD_FRAMES)
        running.callback(jack.stop)
        daemons = [live.Daemon(folder, "--no-state", name=name) for name in ("textured", "singer")]
        for daemon in daemons:
            daemon.jack = jack
            running.callback(daemon.start().stop)
        guide, output = following.record_following(*daemons, engine, 10)
    for rising, word in (True, "rise"), (False, "fall"):
        answers = crossings(output, rising)
        delays = [LEVEL_MS * (answers[answers >= step][0] - step)
                  for step in crossings(guide, rising) if step <= answers[-1]]
        print_figure(f"{engine}: a {word} at a JACK input to the output, median",
                     np.median(delays), "ms", "80")


def main() -> None:
    live.claim_jack_name()
    for engine in following.ENGINES:
        with tempfile.TemporaryDirectory() as folder:
            measure_correlations(Path(folder), engine)
            if shutil.which("jackd") and shutil.which("jack_rec"):
                measure_delay(Path(folder), engine)


if __name__ == "__main__":
    main()
