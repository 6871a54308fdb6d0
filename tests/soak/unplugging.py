#!/usr/bin/python3
"""Usage: tests/soak/unplugging.py [TIMES]

Unplugs the sound card of a daemon with --start-jack 20 times, for 1 to 8 seconds. Fails unless the
sound is back within 15 s of the card each time, and no process, thread or descriptor is left over.
"""

import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
from cards import USB, Cards, await_device, children_of, drop_out  # noqa: E402
from live import Daemon, Jack, claim_jack_name, write_noise  # noqa: E402


def holdings(daemon: Daemon) -> dict[str, int]:
    """The least of a few looks, since a worker may have a file open at any one."""
    looks = []
    for _ in range(5):
        looks.append(daemon.resources() | {"processes": len(children_of(daemon.process))})
        time.sleep(0.05)
    return {key: min(look[key] for look in looks) for key in looks[0] if key != "memory"}


def main(folder: Path, times: int) -> None:
    claim_jack_name()
    cards = Cards(folder, USB)
    daemon = Daemon(folder, "--start-jack", "--cache-dir", folder / "cache", env=cards.env).start()
    daemon.jack = Jack(folder)
    try:
        daemon.play(write_noise(folder / "noise.wav"))
        await_device(daemon, "USB")
        held = []
        for turn in range(times):
            away_s = (3, 1, 3, 8)[turn % 4]
            late_s = drop_out(daemon, cards, 0, "USB", away_s)
            held.append(holdings(daemon))
            print(f"away for {away_s} s, sound {late_s:.1f} s after it, {held[-1]}", flush=True)
            assert late_s < 15
        # Workers start as they are first needed.
        assert all(held[-1][key] <= max(each[key] for each in held[:4]) for key in held[0])
        (jackd,) = children_of(daemon.process)
    finally:
        status = daemon.stop()
    assert status == 0 and not Path(f"/proc/{jackd}").exists()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if len(sys.argv) > 1 else 20)
