#!/usr/bin/python3
"""Renders a day under random commands through libtextured, and watches memory and sound.

usage: offline.py [HOURS]      with TEXTURED_BUILD naming the build directory
"""

import ctypes
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("TEXTURED_BUILD", "build/release")).resolve()
RATE = 48000
KINDS = ["rain", "wind", "fire", "periodic"]


class Options(ctypes.Structure):
    _fields_ = [("size", ctypes.c_size_t), ("rate_hz", ctypes.c_int), ("outputs", ctypes.c_int),
                ("inputs", ctypes.c_int), ("live", ctypes.c_bool), ("jobs", ctypes.c_int),
                ("cache_dir", ctypes.c_char_p), ("callbacks", ctypes.c_void_p * 3)]


class Server:
    def __init__(self, cache):
        self.library = ctypes.CDLL(BUILD / "lib/.libs/libtextured.so")
        self.library.tx_server_new.restype = ctypes.c_void_p
        options = Options(ctypes.sizeof(Options), RATE, 2, cache_dir=bytes(cache))
        self.handle = ctypes.c_void_p(self.library.tx_server_new(ctypes.byref(options), None))
        self.block = np.zeros((2, RATE), np.float32)

    def tell(self, line):
        """Returns whether it was accepted. Random commands often clash, and that is no fault."""
        return self.library.tx_server_tell(self.handle, line.encode(), None) == 0

    def render_second(self):
        outputs = (ctypes.c_void_p * 2)(*(channel.ctypes.data for channel in self.block))
        error = ctypes.create_string_buffer(512)
        if self.library.tx_server_render(self.handle, outputs, ctypes.c_size_t(RATE), error):
            sys.exit(error.value.decode())
        return self.block


def loading(corpus, source):
    regions = [f"/corpus/{corpus}/region/r{n} {3 * n} {3 * n + 2}" for n in range(3)]
    return [f"/corpus/{corpus}/load {source}", *regions]


def random_lines(rng, folder):
    voice, corpus = f"/voice/v{rng.randrange(3)}", f"c{rng.randrange(3)}"
    source, share, seconds = folder / f"{rng.choice(KINDS)}.wav", rng.random(), rng.uniform(0, 5)
    often = [
        [f"{voice}/play {int(share < 0.8)}", f"{voice}/corpus {corpus}"],
        [f"{voice}/gain {-30 * share} {seconds}"],
        [f"{voice}/pan/curve 0 -1 {seconds} 1"],
        [f"{voice}/pitch {rng.choice([0, 0, 0, 0, -7, 0.5])} {seconds}"],
        [f"{voice}/engine {rng.choice(['auto', 'granular', 'loop', 'markov'])}"],
        [f"{voice}/granular/select {rng.randrange(5)}", f"{voice}/granular/length {0.2 + share}"],
        [f"{voice}/seed/time {12 * share}"],
        [f"{voice}/target/xy {share} {rng.random()} {seconds}"],
        [f"{voice}/target/clear", f"{voice}/guide/clear"],
        [f"/corpus/{corpus}/region/r{rng.randrange(3)} {seconds} {seconds + 2}"],
        [f"{voice}/corpus {corpus}",
         f"{voice}/constraint/r{rng.randrange(3)}/curve 0 0 1 {rng.choice([-1, 0.5, 1])} 9 0"],
        [f"/scene/s{rng.randrange(3)}/{rng.choice(['store', 'recall'])}"],
        [f"{voice}/free"],
    ]
    seldom = [
        loading(corpus, source),
        [f"/corpus/{corpus}/free", *loading(corpus, source)],
        [f"{voice}/guide/file {source}"],
        [f"/random-seed {rng.randrange(1000)}"],
    ]
    return rng.choice(seldom if rng.random() < 0.02 else often)


def own_memory_mb():
    status = Path("/proc/self/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


def play_an_hour(server, rng, folder):
    """The voice "bed" is left alone, so there is always sound. Returns the commands accepted."""
    accepted = 0
    for second in range(3600):
        if rng.random() < 0.5:
            accepted += sum(map(server.tell, random_lines(rng, folder)))
        # The computing engine is costly, so it gets a few seconds of each hour.
        if second == 1800:
            server.tell("/voice/new/corpus bed")
            server.tell("/voice/new/engine statistical")
            server.tell("/voice/new/play 1")
        if second == 1803:
            server.tell("/voice/new/free")
        block = server.render_second()
        peaks = np.abs(block[0]).reshape(100, -1).max(axis=1)
        assert 0 < peaks.min() and peaks.max() <= 1, f"a gap or an overload at second {second}"
    return accepted


def main():
    hours = int(sys.argv[1]) if len(sys.argv) > 1 else 24
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind in KINDS:
            subprocess.run([BUILD / "texture", "generate", kind, "-d", "12",
                            "-o", folder / f"{kind}.wav"], check=True)
        server = Server(folder / "cache")
        for corpus in "bed", "c0", "c1", "c2":
            for line in loading(corpus, folder / "rain.wav"):
                server.tell(line)
        server.tell("/voice/bed/play 1")
        memory = []
        for hour in range(1, hours + 1):
            accepted = play_an_hour(server, rng, folder)
            memory.append(own_memory_mb())
            print(f"hour {hour:2}: {accepted} commands, {memory[-1]:.1f} MB, "
                  f"{time.process_time():.0f} CPU s so far", flush=True)
    half = hours // 2
    if half > 1 and max(memory[half:]) > 1.15 * max(memory[:half]):
        sys.exit("memory grows")


if __name__ == "__main__":
    main()
