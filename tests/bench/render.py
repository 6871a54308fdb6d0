#!/usr/bin/python3
"""64 voices, and a cloud: a whole `texture render`, beside SuperCollider's GrainBuf in scsynth."""

import random
import shutil
import struct
import tempfile
from pathlib import Path

from figures import BUILD, QUIET, print_figure, recording, usage_of

VOICES, SECONDS, ROUNDS = 64, 60, 5
# Grains of 0.8 s that overlap by a fifth, as in Schwarz and O'Leary (2015).
GRAIN_S, GRAINS_A_SECOND = 0.8, 1.25 / 0.8
CLOUD_S, CLOUD_DENSITY, CLOUD_SECONDS = 0.25, 2000, 10


class Synth:
    """A synth definition in SuperCollider's file format, version 2, made of audio-rate units."""

    def __init__(self):
        self.constants, self.units = [], []

    def wire(self, value):
        if isinstance(value, tuple):
            return value
        self.constants.append(value)
        return -1, len(self.constants) - 1

    def unit(self, kind, inputs, outputs=1, operator=0):
        wires = [number for value in inputs for number in self.wire(value)]
        layout = f">{len(kind) + 1}pbiih{len(wires)}i{outputs}b"
        self.units.append(struct.pack(layout, kind.encode(), 2, len(inputs), outputs, operator,
                                      *wires, *[2] * outputs))
        return [(len(self.units) - 1, output) for output in range(outputs)]

    def encode(self, name):
        layout = f">4sih{len(name) + 1}pi{len(self.constants)}fiii"
        head = struct.pack(layout, b"SCgf", 2, 1, name.encode(), len(self.constants),
                           *self.constants, 0, 0, len(self.units))
        return head + b"".join(self.units) + bytes(2)


def grain_synth(phase, pan, semitones, cubic, cloud):
    synth = Synth()
    [trigger] = synth.unit("Impulse", [CLOUD_DENSITY / VOICES if cloud else GRAINS_A_SECOND, phase])
    [place] = synth.unit("TRand", [0, 0.85, trigger])
    speed, interpolation = 2 ** (semitones / 12), 4 if cubic else 1
    inputs = [trigger, CLOUD_S if cloud else GRAIN_S, 0, speed, place, interpolation, pan, -1, 16]
    sides = synth.unit("GrainBuf", inputs, 2)
    quieter = [synth.unit("BinaryOpUGen", [side, 0.05], operator=2)[0] for side in sides]
    synth.unit("Out", [0, *quieter], 0)
    return synth


def osc_field(value):
    if isinstance(value, int):
        return struct.pack(">i", value)
    data = osc_field(len(value)) + value if isinstance(value, bytes) else value.encode() + b"\0"
    return data.ljust((len(data) + 3) // 4 * 4, b"\0")


def osc_event(second, address, *values):
    tags = "," + "".join({int: "i", str: "s", bytes: "b"}[type(value)] for value in values)
    message = b"".join(map(osc_field, (address, tags, *values)))
    return osc_field(osc_field("#bundle") + struct.pack(">Q", second << 32) + osc_field(message))


def peer_command(folder, source, voices, detuned, cloud):
    events = [osc_event(0, "/b_allocRead", 0, str(source))]
    for number, (pan, semitones) in enumerate(voices):
        synth = grain_synth(number / VOICES, pan, semitones, detuned, cloud)
        events.append(osc_event(0, "/d_recv", synth.encode(f"v{number}")))
        events.append(osc_event(0, "/s_new", f"v{number}", 100 + number, 0, 0))
    events.append(osc_event(CLOUD_SECONDS if cloud else SECONDS, "/c_set", 0, 0))
    (folder / "peer.osc").write_bytes(b"".join(events))
    return ["scsynth", "-N", folder / "peer.osc", "_", folder / "peer.wav", 48000, "WAV", "float",
            "-o", 2, "-i", 0, "-D", 0]


def our_command(folder, source, voices):
    lines = [f"0 /corpus/main/load '{source}'"]
    for number, (pan, semitones) in enumerate(voices):
        settings = {"gain": -26, "pan": pan, "pitch": semitones, "engine": "granular", "play": 1}
        lines += [f"0 /voice/v{number}/{name} {value}" for name, value in settings.items()]
    (folder / "ours.score").write_text("\n".join(lines))
    return [BUILD / "texture", "render", "--score", folder / "ours.score", "-d", SECONDS,
            "-o", folder / "ours.wav", "--cache-dir", folder / "cache"]


def our_cloud(folder, source):
    return [BUILD / "texture", "render", source, "-e", "cloud", "-d", CLOUD_SECONDS,
            "--rate", 48000, "--channels", 2, "-o", folder / "ours.wav",
            "--cache-dir", folder / "cache", "--set", f"cloud/density={CLOUD_DENSITY}",
            "--set", f"cloud/length={CLOUD_S}", "--set", "cloud/detune=1",
            "--set", "cloud/spread=1"]


def compare(folder, source, detuned, cloud=False):
    rng = random.Random(1)
    voices = [(rng.uniform(-1, 1), detuned * rng.uniform(-1, 1)) for _ in range(VOICES)]
    commands = [our_cloud(folder, source) if cloud else our_command(folder, source, voices)]
    if shutil.which("scsynth"):
        commands.append(peer_command(folder, source, voices, detuned, cloud))
    rounds = [[usage_of(*command, **QUIET)[0] for command in commands] for _ in range(ROUNDS)]
    ours, *peer = map(min, zip(*rounds))
    case = (f"a cloud, {CLOUD_SECONDS} s" if cloud
            else f"{VOICES} {'detuned ' if detuned else ''}voices, {SECONDS} s")
    print_figure(f"{case}: texture render", ours, "CPU s")
    if peer:
        print_figure(f"{case}: scsynth", peer[0], "CPU s")
        print_figure(f"{case}: faster by", peer[0] / ours, "times")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = recording("stream.flac")
        if not source:
            source = folder / "bursts.flac"
            usage_of(BUILD / "texture", "generate", "bursts", "-d", 45, "-o", source, **QUIET)
        compare(folder, source, False)
        compare(folder, source, True)
        compare(folder, source, True, cloud=True)


if __name__ == "__main__":
    main()
