#!/usr/bin/python3
"""Usage: tests/soak/computing.py [MINUTES]

The soak of daemon.py for the engines that compute their sound: for an hour, a statistical, an ri
and a layered voice play live under random commands. They are made anew each minute, so that what
is left between can be compared. Also fails if one of them falls silent, or if the memory that they
take while playing grows. It needs two cores to keep up; with less, the voices replay.
"""

import random
import statistics
import time
from pathlib import Path

from daemon import PLAY_S, Daemon, main, texture

ENGINES = {"/voice/v0": "statistical", "/voice/v1": "ri", "/voice/v2": "layered"}
ALLOWED_PEAK_GROWTH = 1.25
peaks: list[float] = []
engines_played: set[object] = set()


def random_command(rng: random.Random, sources: list[Path]) -> tuple:
    voice, bent = rng.choice(list(ENGINES)), rng.choice(["/voice/v0", "/voice/v2"]) + "/statistical"
    switch = rng.choice(["clicks", "partials", "contour", "impose/c1", "impose/skew"])
    choices = [
        (3, f"{bent}/density", rng.uniform(-1, 1), rng.uniform(0, 2)),
        (3, f"{bent}/rate", 2 ** rng.uniform(-3, 3)),
        (3, f"{bent}/drift", rng.random()),
        (3, f"{bent}/morph", rng.choice([0.0, 1.0, rng.random()]), rng.uniform(0, 2)),
        (1, f"{bent}/morph-to", f"c{rng.randrange(3)}"),
        (2, f"{bent}/{switch}", int(rng.random() < 0.8)),
        (1, f"{bent}/band", rng.choice(["full", "full", "paper"])),
        (1, "/voice/v1/ri/steps", rng.choice([2, 10, 40])),
        (1, "/voice/v1/ri/length", rng.choice([1.0, 2.0, 4.0])),
        (1, "/voice/v1/ri/pool", rng.randrange(2, 9)),
        (1, "/voice/v1/ri/renew", int(rng.random() < 0.8)),
        (1, "/voice/v2/layered/engine", rng.choice(["granular", "statistical"])),
        (2, "/voice/v2/layered/events", rng.uniform(-12, 3)),
        (3, f"{voice}/gain", rng.uniform(-12, 0), rng.uniform(0, 2)),
        (3, f"{voice}/pitch", rng.uniform(-5, 5), rng.uniform(0, 1)),
        (1, f"{voice}/corpus", f"c{rng.randrange(3)}"),
        (0.5, f"/corpus/c{rng.randrange(3)}/load", rng.choice(sources)),
    ]
    return rng.choices(choices, [choice[0] for choice in choices])[0][1:]


def peek(daemon: Daemon, address: str) -> object:
    """Unlike get(), this does not wait for the workers."""
    daemon.osc.send("/get", address)
    return daemon.osc.expect(address)[0]


def play_round(daemon: Daemon, rng: random.Random, sources: list[Path]) -> None:
    for source in [] if peaks else sources:  # so that ri plays even while no core is idle
        texture("bake", source, "-d", 3, "--cache-dir", source.parent / "cache")
    for number, (voice, engine) in enumerate(ENGINES.items()):
        daemon.osc.send(f"/corpus/c{number}/load", rng.choice(sources))
        # The corpus first: a model made of "main" would be kept with it, as if it had leaked.
        for name, value in ("corpus", f"c{number}"), ("engine", engine), ("play", 1):
            daemon.osc.send(f"{voice}/{name}", value)
    heard, played, memory = set(), set(), []
    end = time.monotonic() + PLAY_S
    while time.monotonic() < end:
        daemon.osc.send(*random_command(rng, sources))
        time.sleep(rng.choice([0.1, 0.1, 0.5, 0.5, 2, 5]))
        memory.append(daemon.resources()["memory"])
        for voice in ENGINES:
            played.add(peek(daemon, f"{voice}/playing"))
            if peek(daemon, f"{voice}/level") > -100:
                heard.add(voice)
            else:
                assert voice not in heard, f"{ENGINES[voice]} fell silent"
    assert heard == set(ENGINES), f"only {heard} sounded"
    engines_played.update(played)
    peaks.append(max(memory))
    print(f"played {', '.join(sorted(played))} in up to {peaks[-1]:.0f} MB;", end=" ")


if __name__ == "__main__":
    main(play_round, 60)
    assert engines_played >= set(ENGINES.values()), f"only {engines_played} played"
    half = len(peaks) // 2
    early, late = statistics.median(peaks[:half]), statistics.median(peaks[half:])
    print(f"memory while playing: {early:.0f} MB in the first half, {late:.0f} in the second")
    assert late <= ALLOWED_PEAK_GROWTH * early, "the memory of playing voices grew"
