#!/usr/bin/python3
"""Renders a day under random commands through libtextured, and watches memory and sound.

After each hour it frees all but three voices that play throughout, and counts the bytes that malloc
has given out. Unlike the resident size, that owes nothing to the allocator's habits.

usage: offline.py [HOURS]      with TEXTURED_BUILD naming the build directory
"""

import ctypes
import gc
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("TEXTURED_BUILD", "build/release")).resolve()
RATE = 16000
KINDS = ["rain", "wind", "fire", "periodic"]
RESIDENTS = ["granular", "loop", "markov"]  # voices named as their engines, which are never freed
ALLOWED_GROWTH_KB = 32
# Freed blocks in a thread's own cache would count as given out.
NO_THREAD_CACHE = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}


class Options(ctypes.Structure):
    _fields_ = [("size", ctypes.c_size_t), ("rate_hz", ctypes.c_int), ("outputs", ctypes.c_int),
                ("inputs", ctypes.c_int), ("live", ctypes.c_bool), ("jobs", ctypes.c_int),
                ("cache_dir", ctypes.c_char_p), ("callbacks", ctypes.c_void_p * 3)]


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split())]


MALLINFO2 = ctypes.CFUNCTYPE(MallocInfo)(("mallinfo2", ctypes.CDLL(None)))


def heap_kb() -> float:
    gc.collect()
    info = MALLINFO2()
    return (info.uordblks + info.hblkhd) / 1024


class Server:
    def __init__(self, cache: Path) -> None:
        self.library = ctypes.CDLL(BUILD / "lib/.libs/libtextured.so")
        self.library.tx_server_new.restype = ctypes.c_void_p
        options = Options(ctypes.sizeof(Options), RATE, 2, cache_dir=bytes(cache))
        self.handle = ctypes.c_void_p(self.library.tx_server_new(ctypes.byref(options), None))
        self.block = np.zeros((2, RATE), np.float32)

    def tell(self, line: str) -> bool:
        """Returns whether it was accepted. Random commands often clash, and that is no fault."""
        return self.library.tx_server_tell(self.handle, line.encode(), None) == 0

    def render_second(self) -> np.ndarray:
        outputs = (ctypes.c_void_p * 2)(*(channel.ctypes.data for channel in self.block))
        error = ctypes.create_string_buffer(512)
        if self.library.tx_server_render(self.handle, outputs, ctypes.c_size_t(RATE), error):
            sys.exit(error.value.decode())
        return self.block


def loading(corpus: str, source: str) -> list[str]:
    regions = [f"/corpus/{corpus}/region/r{n} {3 * n} {3 * n + 2}" for n in range(3)]
    return [f"/corpus/{corpus}/load {source}", *regions]


def random_lines(rng: random.Random, folder: Path) -> list[str]:
    voice, corpus = f"/voice/v{rng.randrange(3)}", f"c{rng.randrange(3)}"
    # Paths stay text: pathlib interns its parts, and Python's table of those would grow.
    source, share, seconds = f"{folder}/{rng.choice(KINDS)}.wav", rng.random(), rng.uniform(0, 5)
    resident = f"/voice/{rng.choice(RESIDENTS)}"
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
        [f"{resident}/seed/time {12 * share}", f"{resident}/gain {-12 * share} {seconds}"],
        [f"{resident}/target/energy {share} {seconds}", f"{resident}/constraint/r0 {share - 0.5}"],
        [f"/morph/scenes s0 s{rng.randrange(1, 3)}", f"/morph/position {share} {seconds}"],
        [f"/get {voice}", f"{voice}/nonsense {share}"],
    ]
    seldom = [
        loading(corpus, source),
        [f"/corpus/{corpus}/free", *loading(corpus, source)],
        [f"{voice}/guide/file {source}"],
        [f"/corpus/{corpus}/region/r{rng.randrange(3)}/spot"],
        [f"/score/play {folder}/gestures.score"],
    ]
    return rng.choice(seldom if rng.random() < 0.02 else often)


def start_residents(server: Server, folder: Path) -> None:
    lines = loading("main", f"{folder}/rain.wav")
    for engine in RESIDENTS:
        lines += [f"/voice/{engine}/engine {engine}", f"/voice/{engine}/play 1"]
    lines += [f"/voice/markov/guide/file {folder / 'wind.wav'}", "/voice/markov/guide/loop 1"]
    assert all(map(server.tell, lines))


def heap_at_rest_kb(server: Server) -> float:
    server.tell("/score/stop")
    for n in range(3):
        for owner in f"/voice/v{n}", f"/corpus/c{n}", f"/scene/s{n}":
            server.tell(f"{owner}/free")
    for _ in range(3):
        server.render_second()
    return heap_kb()


def play_an_hour(server: Server, rng: random.Random, folder: Path) -> int:
    """Returns how many commands were accepted."""
    for n in range(3):
        assert all(map(server.tell, loading(f"c{n}", f"{folder}/rain.wav")))
    accepted = 0
    for second in range(3600):
        if rng.random() < 0.5:
            accepted += sum(map(server.tell, random_lines(rng, folder)))
        # The computing engine is costly, so it gets a few seconds of each hour.
        if second == 1800:
            server.tell("/voice/new/engine statistical")
            server.tell("/voice/new/play 1")
        if second == 1803:
            server.tell("/voice/new/free")
        block = server.render_second()
        peaks = np.abs(block[0]).reshape(100, -1).max(axis=1)
        assert 0 < peaks.min() and peaks.max() <= 1, f"a gap or an overload at second {second}"
    return accepted


def main() -> None:
    if not NO_THREAD_CACHE.items() <= os.environ.items():
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | NO_THREAD_CACHE)
    hours = int(sys.argv[1]) if len(sys.argv) > 1 else 24
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind in KINDS:
            subprocess.run([BUILD / "texture", "generate", kind, "-d", "12",
                            "-o", folder / f"{kind}.wav"], check=True)
        (folder / "gestures.score").write_text("0 /voice/v0/pan -1 2\n3 /voice/v1/pitch 2 1\n")
        server = Server(folder / "cache")
        start_residents(server, folder)
        heap = []
        for hour in range(1, hours + 1):
            accepted = play_an_hour(server, rng, folder)
            heap.append(heap_at_rest_kb(server))
            print(f"hour {hour:2}: {accepted} commands, {heap[-1]:.0f} kB of heap at rest, "
                  f"{time.process_time():.0f} CPU s so far", flush=True)
    half = hours // 2
    if half > 1:
        growth_kb = max(heap[half:]) - max(heap[:half])
        print(f"the most in the second half is {growth_kb:+.0f} kB from the most in the first")
        if growth_kb > ALLOWED_GROWTH_KB:
            sys.exit("memory grows")


if __name__ == "__main__":
    main()
