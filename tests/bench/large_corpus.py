#!/usr/bin/python3
"""The daemon on ten hours of mono, and on the most files that a corpus may have. It needs 11 GB in
TMPDIR and a few minutes, so it runs only as `make bench ONLY=large_corpus TEXTURED_LARGE=1`."""

import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable

import soundfile

from figures import BUILD, print_figure
from long_sounds import minute_of_fire, write_long

os.environ["TEXTURED_BUILD"] = str(BUILD)
sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
from live import Daemon, Jack, claim_jack_name, wait_until  # noqa: E402
from web import fetch  # noqa: E402

VOICES, PLAYED_S, FILES, PATIENCE_S = 8, 120, 100_000, 1800


def control_seconds(daemon: Daemon) -> float:
    pid = daemon.process.pid
    return int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0]) / 1e9


def print_hold(daemon: Daemon, what: str, action: Callable[[], object]) -> None:
    """The most CPU time that the control thread spends between two answers, during the action and
    the second after it. Sound outlasts half a second of that."""
    pinger = daemon.client()
    longest_s = 0.0
    with ThreadPoolExecutor() as pool:
        work = pool.submit(lambda: (action(), time.sleep(1)))
        spent_s = control_seconds(daemon)
        while not work.done():
            time.sleep(0.01)
            pinger.send("/ping")
            pinger.receive(PATIENCE_S)
            before_s, spent_s = spent_s, control_seconds(daemon)
            longest_s = max(longest_s, spent_s - before_s)
        work.result()
    print_figure(f"  control is held by {what}", 1000 * longest_s, "ms", "500")


def tell(daemon: Daemon, address: str, *values: object) -> None:
    """Returns when all the work that it causes is done."""
    daemon.osc.send(address, *values)
    daemon.osc.send("/sync", 1)
    while (reply := daemon.osc.receive(PATIENCE_S))[0] != "/synced":
        assert reply[0] != "/fail", reply


def print_peak(daemon: Daemon, what: str, goal: str = "") -> None:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    print_figure(f"  peak memory, {what}", int(status.split("VmHWM:")[1].split()[0]) / 1024, "MB",
                 goal)


def load_and_play(daemon: Daemon, source: Path) -> None:
    print_hold(daemon, "loading", lambda: tell(daemon, "/corpus/main/load", source))
    for voice in range(VOICES):
        daemon.osc.ask(f"/voice/v{voice}/gain", -12)
    print_hold(daemon, f"starting {VOICES} voices", lambda: tell(daemon, "/voice/v?/play", 1))
    wait_until(lambda: min(daemon.osc.values("/voice/v?/level").values())[0] > -80, "sound")


def work_it(daemon: Daemon) -> None:
    daemon.osc.ask("/corpus/main/region/r", 100, 20000)
    for message in [("/voice/v0/target/energy", 0.9), ("/voice/v1/constraint/r", 0.5),
                    ("/voice/v2/seed/timbre", "centroid", 2000), ("/voice/v3/engine", "markov"),
                    ("/voice/v4/granular/select", "mfcc"), ("/voice/v5/engine", "loop"),
                    ("/scene/s/store",)]:
        print_hold(daemon, message[0], lambda: tell(daemon, *message))
    for target in "/", "/_corpus/main", "/_corpus/main/points", "/_corpus/main/levels":
        print_hold(daemon, f"HTTP {target}", lambda: fetch(daemon, target))
    print_peak(daemon, "after all that")
    print_hold(daemon, "freeing it", lambda: tell(daemon, "/reset"))


def measure_long(daemon: Daemon, folder: Path) -> None:
    print("ten hours of mono")
    load_and_play(daemon, write_long(folder / "long.wav", minute_of_fire(folder)[:, :1], 600))
    time.sleep(PLAYED_S)
    print_peak(daemon, f"after {PLAYED_S} s of play", "500")
    print_figure("  grains that the disk was late for", daemon.osc.get("/status/starved"), "", "0")
    work_it(daemon)


def measure_many(daemon: Daemon, folder: Path) -> None:
    print(f"{FILES} files")
    fire = minute_of_fire(folder)[:, 0]
    for n in range(FILES):
        path = folder / f"many/take{n // 100}/crack{n}.wav"
        path.parent.mkdir(parents=True, exist_ok=True)
        if n < 100:
            soundfile.write(path, fire[n * 14400:][:4800], 48000)
        else:
            os.link(folder / f"many/take0/crack{n % 100}.wav", path)
    load_and_play(daemon, folder / "many")
    work_it(daemon)


def main() -> None:
    if not os.environ.get("TEXTURED_LARGE"):
        print("skipped: set TEXTURED_LARGE=1")
        return
    claim_jack_name()
    for measure, memory_mb in (measure_long, 400), (measure_many, 8000):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            jack = Jack(folder).start(synchronous=False)
            daemon = Daemon(folder, "--cache-dir", folder / "cache", "--memory", memory_mb)
            try:
                daemon.start().await_audio()
                measure(daemon, folder)
            finally:
                daemon.stop()
                jack.stop()


if __name__ == "__main__":
    main()
