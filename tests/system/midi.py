"""A MIDI controller on a real jackd, through midi_device.c, and a voice for its pads to play."""

import select
import subprocess

import numpy as np
import soundfile

from live import spawn, wait_until
from osc import PATIENCE_S
from programs import SOURCE


def build_device(folder):
    program = folder / "midi_device"
    subprocess.run(["cc", "-I", SOURCE, "-o", program, SOURCE / "tests/system/midi_device.c",
                    "-ljack", "-lm"], check=True)
    return program


class Device:
    def __init__(self, program, jack, name="desk", kind="physical", wrapper=()):
        self.jack, self.name = jack, name
        self.process = spawn(*wrapper, program, name, kind, stdin=subprocess.PIPE,
                             stdout=subprocess.PIPE, bufsize=0)
        # No jack_lsp meanwhile: a client that leaves while another joins can stall jackd.
        self.next("ready")

    def await_daemon(self):
        wait_until(lambda: f"{self.name}:out" in self.jack.connections("textured:midi_in")
                   and f"{self.name}-back:in" in self.jack.connections("textured:midi_out"),
                   "the daemon to connect")
        return self

    def listen_to(self, port):
        self.jack.tool("jack_connect", port, f"{self.name}-back:ear")

    def send(self, *messages):
        self.process.stdin.write("".join(f"{message}\n" for message in messages).encode())

    def next(self, kind="midi"):
        """The words of the next line of that kind."""
        while True:
            assert select.select([self.process.stdout], [], [], PATIENCE_S)[0], f"no {kind} came"
            word, *rest = self.process.stdout.readline().decode().split()
            if word == kind:
                return rest

    def until(self, message):
        """The messages that come before that one."""
        return list(iter(lambda: self.next()[0], message))

    def strike(self, message):
        """Sends a note, and returns the frames until it sounds, and its peak."""
        self.send(message)
        frames, peak = self.next("onset")
        return int(frames), float(peak)

    def unplug(self):
        self.process.stdin.close()
        self.process.wait(PATIENCE_S)
        self.process.stdout.close()


def load_drum(daemon):
    """Has the voice "drum" wait for triggers, each of which plays 0.3 s with a peak of 0.5."""
    time_s = np.arange(14400) / 48000
    path = daemon.directory / "drum.wav"
    sound = 0.5 * np.sin(2 * np.pi * 1000 * time_s) * np.minimum(1, (0.3 - time_s) / 0.02)
    soundfile.write(path, np.r_[sound, np.zeros(24000)], 48000, subtype="FLOAT")
    daemon.osc.ask("/corpus/drum/load", path)
    for leaf, value in [("engine", "scatter"), ("scatter/source", "files"), ("fade", 0.0),
                        ("scatter/free-run", 0), ("scatter/variation", 0.0), ("outputs", 1),
                        ("play", 1)]:
        daemon.osc.ask(f"/voice/drum/{leaf}", value)
    wait_until(lambda: daemon.osc.get("/voice/drum/status") == "playing", "the drum")
