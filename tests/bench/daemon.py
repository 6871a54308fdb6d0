#!/usr/bin/python3
"""The running daemon: how soon a change sounds, how soon sound returns, and its cost when idle."""

import ctypes
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from figures import BUILD, print_figure

os.environ["TEXTURED_BUILD"] = str(BUILD)
sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
from live import (  # noqa: E402
    LIBC, Daemon, Jack, claim_jack_name, end, spawn, wait_until, write_noise, write_tone)
from midi import Device, build_device, load_drum  # noqa: E402

RATE, PERIOD, TRIALS = 48000, 256, 20


def probe(daemon: Daemon, address: str, first: float, second: float,
          ahead_s: float = 0) -> list[float]:
    """Frames from each message's arrival to the first that it changes; see latency_probe.c."""
    words = [BUILD / "tests/bench/latency_probe", daemon.port, "textured:out_1", TRIALS, address,
             first, second, ahead_s]
    return [float(line) for line in subprocess.check_output([str(w) for w in words]).split()]


def measure_latency(daemon: Daemon, folder: Path) -> None:
    # Two long plateaus, so that any change in the output is the answer to a message.
    levels = np.repeat([0.1, 0.4], 30 * RATE) * np.resize([1, 1, -1, -1], 60 * RATE)
    soundfile.write(folder / "plateaus.wav", levels, RATE, subtype="FLOAT")
    daemon.osc.ask("/voice/main/granular/length", 8.0)
    daemon.play(folder / "plateaus.wav")
    seeds = probe(daemon, "/voice/main/seed/time", 5, 40)
    gains = probe(daemon, "/voice/main/gain", -12, 0)
    tagged = [abs(frames) for frames in probe(daemon, "/voice/main/gain", -12, 0, ahead_s=0.15)]
    for word, pick in ("median", statistics.median), ("worst", max):
        print_figure(f"a gain change sounds after ({word}, {PERIOD} frames)", pick(gains) / PERIOD,
                     "periods", "2")
        print_figure(f"a seed sounds after ({word})", pick(seeds) / RATE * 1000, "ms", "30")
        print_figure(f"a bundle misses its time tag by ({word})", pick(tagged) / PERIOD, "periods",
                     "1")


def measure_midi(jack: Jack, folder: Path) -> None:
    """From the frame of another client's note to the first of its sound, on JACK's clock."""
    jack.tool("jack_bufsize", 128)
    (folder / "midi.yaml").write_text("map: {/midi/10/note/36: /voice/drum/scatter/trigger}\n")
    daemon = Daemon(folder, "--no-state", "--config", folder / "midi.yaml").start()
    pads = Device(build_device(folder), jack).await_daemon()
    try:
        print_figure("idle daemon that awaits MIDI, periods of 128",
                     share_of_a_core(daemon.process.pid), "% of a core")
        load_drum(daemon)
        pads.listen_to("textured:out_1")
        delays = [pads.strike("99247f")[0] for _ in range(5 * TRIALS)]
    finally:
        pads.unplug()
        daemon.stop()
    for word, pick in ("median", statistics.median), ("worst", max):
        print_figure(f"a MIDI note sounds after ({word}, 128 frames)", pick(delays) / RATE * 1000,
                     "ms", "15")


def cpu_seconds(pid: int) -> float:
    """By the process's CPU clock, which is finer than a tick and counts threads that have ended."""
    clock = ctypes.c_int()
    LIBC.clock_getcpuclockid(pid, ctypes.byref(clock))
    return time.clock_gettime(clock.value)


def share_of_a_core(pid: int, seconds: float = 8) -> float:
    time.sleep(3)
    before = cpu_seconds(pid)
    time.sleep(seconds)
    return 100 * (cpu_seconds(pid) - before) / seconds


def measure_idle(daemon: Daemon, jack: Jack) -> None:
    """Each client is alone with JACK, since the second in a cycle finds the caches warm."""
    print_figure("idle daemon, without JACK", share_of_a_core(daemon.process.pid), "% of a core",
                 "0.5")
    jack.start(RATE, 1024, synchronous=False)
    for period in 1024, 512, PERIOD:
        daemon.stop()
        jack.tool("jack_bufsize", period)
        peer = spawn("jack_thru", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        least = share_of_a_core(peer.pid)
        end(peer)
        daemon.start().await_audio()
        print_figure(f"idle daemon, periods of {period}", share_of_a_core(daemon.process.pid),
                     "% of a core", "0.5")
        print_figure("  jack_thru, which only copies", least, "% of a core")
    print_figure("idle daemon, memory of its own", daemon.resources()["memory"], "MB", "30")


def print_starvation(daemon: Daemon, company: str, seconds: float = 40) -> None:
    before, spent = daemon.osc.get("/status/starved"), cpu_seconds(daemon.process.pid)
    time.sleep(seconds)
    print_figure(f"a statistical voice starves in {seconds} s, {company}",
                 daemon.osc.get("/status/starved") - before, "times", "0")
    print_figure("  cores at work", (cpu_seconds(daemon.process.pid) - spent) / seconds, "")


def measure_baking(daemon: Daemon, folder: Path) -> None:
    daemon.osc.ask("/reset")
    noise = write_noise(folder / "noise.wav", seconds=10, channels=2)
    daemon.play(noise, engine="statistical")
    print_starvation(daemon, "alone")
    for voice in "a", "b":
        daemon.play(noise, voice, "ri")
    print_starvation(daemon, "beside two that bake")
    print_figure("  blocks baked", sum(daemon.osc.get(f"/voice/{v}/ri/blocks") for v in "ab"), "")


def measure_return(daemon: Daemon, jack: Jack, folder: Path) -> None:
    daemon.osc.ask("/reset")
    daemon.play(write_tone(folder / "tone.wav", 440))
    delays, starts = [], []
    for rate in [44100, 48000] * 5:
        jack.stop(signal.SIGKILL)
        daemon.await_audio("waiting")
        began = time.monotonic()
        jack.start(rate, synchronous=False)
        starts.append(time.monotonic() - began)
        daemon.await_audio()
        wait_until(lambda: np.abs(jack.glimpse("textured:out_1", 512)).max() > 0.01, "sound")
        delays.append(time.monotonic() - began)
    print_figure("sound is back after jackd is started again (worst of 10)", max(delays), "s", "2")
    print_figure("  of which jackd took to start", starts[delays.index(max(delays))], "s")


def main() -> None:
    claim_jack_name()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jack = Jack(folder)
        daemon = Daemon(folder, "--cache-dir", folder / "cache").start()
        try:
            measure_idle(daemon, jack)
            measure_latency(daemon, folder)
            measure_baking(daemon, folder)
            measure_return(daemon, jack, folder)
            daemon.stop()
            measure_midi(jack, folder)
        finally:
            daemon.stop()
            jack.stop()


if __name__ == "__main__":
    main()
