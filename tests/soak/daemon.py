#!/usr/bin/python3
"""Usage: tests/soak/daemon.py [MINUTES]

Plays the daemon on a private jackd for 20 minutes, under random commands from clients that come and
go. Fails unless its memory, its heap, its threads and its descriptors stay flat, and one voice
never falls silent. The heap is what malloc has given out, which shows even a slow leak.
"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
from live import Daemon, Jack, claim_jack_name  # noqa: E402
from osc import Client, bundle, message  # noqa: E402
from programs import texture  # noqa: E402

ENGINES = ["auto", "granular", "granular", "loop", "markov", "statistical", "ri"]
PLAY_S, REST_S = 46, 12  # the daemon trims its heap every ten seconds
ALLOWED_GROWTH = {"memory": 3, "heap": 64, "threads": 1, "descriptors": 0}  # MB, kB, counts
Round = Callable[[Daemon, random.Random, list[Path]], None]


def random_message(rng: random.Random, sources: list[Path]) -> bytes:
    voice, corpus = f"/voice/v{rng.randrange(6)}", f"c{rng.randrange(3)}"
    choices = [
        (8, f"{voice}/gain", rng.uniform(-30, -10), rng.uniform(0, 2)),
        (4, f"{voice}/pan/curve", 0.0, rng.uniform(-1, 1), 3.0, rng.uniform(-1, 1)),
        (4, f"{voice}/pitch", rng.uniform(-5, 5), rng.uniform(0, 1)),
        (4, f"{voice}/seed/time", rng.uniform(0, 5)),
        (4, f"{voice}/target/centroid", rng.random()),
        (4, f"{voice}/play", int(rng.random() < 0.8)),
        (3, f"{voice}/corpus", corpus),
        (1, "/voice/v0/engine", rng.choice(ENGINES)),  # one voice, so that one core is enough
        (1, f"{voice}/engine", rng.choice(ENGINES[1:5])),
        (0.3, f"{voice}/free"),
        (0.3, f"/corpus/{corpus}/load", rng.choice(sources)),
        (0.05, f"/corpus/{corpus}/free"),
        (0.3, "/record/start", f"{rng.getrandbits(48)}.wav"),
        (1, "/record/stop"),
        (1, "/subscribe", "/voice/*/level"),
        (2, "/get", voice),
        (2, f"{voice}/nonsense", "x"),
    ]
    return message(*rng.choices(choices, [choice[0] for choice in choices])[0][1:])


def play_round(daemon: Daemon, rng: random.Random, sources: list[Path]) -> None:
    for number in range(3):
        daemon.osc.send(f"/corpus/c{number}/load", rng.choice(sources))
    end = time.monotonic() + PLAY_S
    while time.monotonic() < end:
        client = Client(daemon.port, transport=rng.choice(["udp", "slip", "length"]))
        for _ in range(5):
            packet = random_message(rng, sources)
            client.send_packet(rng.choice([packet, bundle(time.time() + rng.random(), packet),
                                           packet, packet, packet[:-4]]))
            time.sleep(0.1)
        client.close()
        assert daemon.osc.get("/voice/main/level") > -70, "the steady voice fell silent"


def come_to_rest(daemon: Daemon) -> dict[str, float]:
    """With only the steady voice left, what it holds can be compared from round to round."""
    time.sleep(1)
    for address in (["/record/stop"] + [f"/voice/v{n}/free" for n in range(6)]
                    + [f"/corpus/c{n}/free" for n in range(3)]):
        daemon.osc.send(address)
    daemon.osc.sync()
    time.sleep(REST_S)
    for recording in daemon.record_dir.glob("*"):
        recording.unlink()
    heap_bytes = int(Path(daemon.env["HEAP_METER_FILE"]).read_text())
    return daemon.resources() | {"heap": heap_bytes / 1024}


def soak(daemon: Daemon, folder: Path, rounds: int, play: Round) -> None:
    sources = [folder / f"{kind}.wav" for kind in ("rain", "wind", "fire")]
    for source in sources:
        texture("generate", source.stem, "-o", source, "-d", 6)
    daemon.play(sources[0])
    rng, usage = random.Random(1), []
    for minute in range(1, rounds + 1):
        play(daemon, rng, sources)
        usage.append(come_to_rest(daemon))
        print(f"minute {minute}:", *(f"{key} {value:.5g}" for key, value in usage[-1].items()),
              "starved", daemon.osc.get("/status/starved"), flush=True)
    quarter = max(rounds // 4, 1)
    for key, allowed in ALLOWED_GROWTH.items():
        early, late = (statistics.median(each[key] for each in part)
                       for part in (usage[quarter:2 * quarter], usage[-quarter:]))
        print(f"{key}: {early:.5g} in the second quarter, {late:.5g} in the last")
        assert late <= early + allowed, f"{key} grew"


def metered_environment(folder: Path) -> dict[str, str]:
    """Without threads' own caches, whose freed blocks would count as given out."""
    meter = folder / "heap_meter.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-pthread", Path(__file__).with_name("heap_meter.c"),
                    "-o", meter], check=True)
    return {"LD_PRELOAD": str(meter), "HEAP_METER_FILE": str(folder / "heap"),
            "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}


def main(play: Round, usual_minutes: int) -> None:
    claim_jack_name()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jack = Jack(folder).start(period=1024, synchronous=False)
        daemon = Daemon(folder, "--cache-dir", folder / "cache",
                        env=metered_environment(folder)).start()
        try:
            minutes = max(int(sys.argv[1]), 2) if sys.argv[1:] else usual_minutes
            soak(daemon, folder, minutes, play)
        finally:
            status = daemon.stop()
            jack.stop()
        assert status == 0, daemon.log()


if __name__ == "__main__":
    main(play_round, 20)
