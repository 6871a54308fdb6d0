"""Each Pd patch, in a real headless Pd, against the real daemon."""

import re
import socket
import subprocess

import numpy as np
import pytest
import soundfile

from hosts import OURS, ip
from live import end, spawn, wait_until, write_noise, write_tone
from midi import Device, build_device
from osc import PATIENCE_S
from programs import SOURCE

PATCHES = SOURCE / "clients/pd"

# Passes each message from the test, "NAME VALUE...", to the receiver of that name.
REMOTE_CONTROL = """#N canvas 0 0 400 300 12;
#X obj 9 9 r remote;
#X obj 9 39 netsend;
#X obj 9 69 list split 1;
#X obj 9 99 t b s;
#X obj 9 129 list;
#X obj 9 159 list trim;
#X obj 9 189 send;
#X connect 0 0 1 0;
#X connect 1 1 2 0;
#X connect 2 0 3 0;
#X connect 2 1 4 1;
#X connect 3 0 4 0;
#X connect 3 1 6 1;
#X connect 4 0 5 0;
#X connect 5 0 6 0;
"""


def with_displays_printed(patch):
    """The patch, with each list box and lamp also wired to [print shown]."""
    depth, boxes = 0, []
    for line in patch.splitlines():
        depth += line.startswith("#N canvas") - line.startswith("#X restore")
        if depth == 1 and re.match("#X (obj|msg|text|floatatom|listbox|restore) ", line):
            boxes.append(line)
    wires = [f"#X connect {index} 0 {len(boxes)} 0;\n" for index, box in enumerate(boxes)
             if re.match(r"#X listbox|.* tgl 20 0 empty empty", box)]
    return patch + "#X obj 0 0 print shown;\n" + "".join(wires)


class Pd:
    def __init__(self, name, daemon, folder):
        self.daemon, self.log_path = daemon, folder / "pd.log"
        (folder / "remote.pd").write_text(REMOTE_CONTROL)
        for path in PATCHES.iterdir():
            (folder / path.name).write_text(with_displays_printed(path.read_text()))
        with socket.create_server(("127.0.0.1", 0)) as server, self.log_path.open("w") as log:
            self.process = spawn(
                "pd", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nrt", "-stderr",
                "-open", folder / "remote.pd", "-open", folder / name,
                "-send", f"to-textured connect 127.0.0.1 {daemon.port}; "
                f"remote connect 127.0.0.1 {server.getsockname()[1]}",
                stdout=subprocess.DEVNULL, stderr=log,
            )
            server.settimeout(PATIENCE_S)
            self.socket, _ = server.accept()
        self.shows("shown: 1\n")

    def close(self):
        end(self.process)
        self.socket.close()

    def send(self, *messages):
        self.socket.sendall("".join(f"{message};\n" for message in messages).encode())

    def log(self):
        return self.log_path.read_text()

    def shows(self, text, times=1):
        wait_until(lambda: self.log().count(text) >= times, f"Pd to show {text!r}")

    def sets(self, address, expected):
        self.daemon.await_value(address, expected, margin=0.01)


@pytest.fixture
def open_patch(start_daemon, tmp_path):
    """Opens a patch, gives an example a recording, and sees that it shows replies and errors."""
    opened = []

    def start(name):
        pd = Pd(name, start_daemon(), tmp_path)
        opened.append(pd)
        if name[0].isdigit():
            write_noise(tmp_path / "my rain.wav")
            pd.send(rf"sound-file symbol {tmp_path}/my\ rain.wav")
            pd.shows("done /corpus/main/load")
            pd.sets("/voice/main/status", "playing")
        pd.send("to-textured /voice/main/gian 0")
        pd.shows("/voice/main/gain")
        return pd

    yield start
    for pd in opened:
        pd.close()
        print(pd.log())
        assert not re.search("error:|couldn't create|connection failed", pd.log())


def test_the_help_patch_shows_replies_and_finds_a_restarted_daemon(open_patch):
    pd = open_patch("textured-help.pd")
    pd.send("to-textured /ping", "to-textured /master/gain -3", "to-textured /get /master/gain")
    pd.shows("pong")
    pd.shows("master gain -3")
    assert "uptime" not in pd.log()
    pd.daemon.stop()
    pd.shows("shown: 0\n")
    pd.daemon.start()
    pd.shows("shown: 1\n", 2)


def test_the_help_patch_finds_the_daemon_again_after_the_network_was_away(
        network, start_daemon, tmp_path):
    daemon = start_daemon("--bind", "any")
    pd = Pd("textured-help.pd", daemon, tmp_path)
    try:
        pd.send(f"to-textured connect {OURS} {daemon.port}", "to-textured /master/gain -1")
        daemon.await_value("/master/gain", -1)
        ip("address", "del", f"{OURS}/16", "dev", "lo")
        pd.shows("unreachable")
        found = pd.log().count("shown: 1\n")
        ip("address", "add", f"{OURS}/16", "dev", "lo")
        pd.shows("shown: 1\n", found + 1)
        pd.send("to-textured /master/gain -2")
        daemon.await_value("/master/gain", -2)
    finally:
        pd.close()


def test_first_sound(open_patch):
    pd = open_patch("1-first-sound.pd")
    pd.send("gain -10.5")
    pd.sets("/voice/main/gain", -10.5)
    pd.shows("shown: -30.")
    pd.send("pan -0.5", "pitch 2")
    pd.sets("/voice/main/pan", -0.5)
    pd.sets("/voice/main/pitch", 2)
    pd.send("play 0")
    pd.sets("/voice/main/status", "stopped")


def test_engines_and_seeds(open_patch):
    pd = open_patch("2-engines-and-seeds.pd")
    pd.send("engine 3", "seed 42")
    pd.sets("/voice/main/engine", "markov")
    pd.sets("/random-seed", 42)
    pd.shows("markov")
    pd.send("time 2", "centroid 3000")
    pd.shows("done /voice/main/seed/time")
    pd.shows("done /voice/main/seed/timbre")


def test_a_curve_drawn_in_the_array_becomes_a_constraint(open_patch):
    pd = open_patch("3-constraint-curve.pd")
    pd.send("end 3", "start 1", "weights const -0.75", "weights 0" + " 0.5" * 4)
    pd.sets("/corpus/main/region/A", [1, 3])
    listener = pd.daemon.client()
    listener.ask("/subscribe", "/voice/main/constraint/A")
    pd.send("send-curve bang")
    assert listener.receive() == ("/voice/main/constraint/A", 0.5)
    listener.expect("/voice/main/constraint/A", -0.75)
    pd.shows("shown: -0.75")


def test_guide(open_patch, tmp_path):
    pd = open_patch("4-guide.pd")
    guide = write_tone(tmp_path / "guide.wav", 200)
    pd.send(f"guide-file symbol {guide}", "strength 1", "follow 0.5", "brightness bang")
    pd.sets("/voice/main/guide/file", str(guide))
    pd.sets("/voice/main/guide/strength", 1)
    pd.sets("/voice/main/guide/follow", 0.5)
    pd.sets("/voice/main/guide/features", ["energy", "centroid"])
    pd.send("input 1")
    pd.sets("/voice/main/guide/input", 1)
    pd.send("clear bang")
    pd.sets("/voice/main/guide/input", 0)


def test_scenes_and_morph(open_patch):
    pd = open_patch("5-scenes-and-morph.pd")
    pd.send("energy 0.1", "centroid 0.3", "store-calm bang", "energy 0.9", "store-wild bang")
    pd.shows("done /scene/wild/store")
    pd.send("recall-calm bang")
    pd.sets("/voice/main/target/energy", 0.1)
    pd.send("morph 0.75")
    pd.sets("/voice/main/target/energy", 0.7)
    pd.sets("/voice/main/target/centroid", 0.3)


def test_grain_cloud(open_patch):
    pd = open_patch("6-grain-cloud.pd")
    pd.sets("/voice/main/engine", "cloud")
    for name, value in dict(density=300, length=0.05, position=0.25, scan=-1, detune=2).items():
        pd.send(f"{name} {value}")
        pd.sets(f"/voice/main/cloud/{name}", value)
    pd.send("anywhere bang")
    wait_until(lambda: [0.25] not in pd.daemon.osc.values("/voice/*/cloud/position").values())


def test_scattered_events(jack, open_patch, tmp_path):
    pd = open_patch("7-scattered-events.pd")
    time_s = np.arange(4 * 48000) / 48000
    noise = np.random.default_rng(1).standard_normal(len(time_s))
    soundfile.write(tmp_path / "drips.wav",
                    noise * (0.001 + 0.2 * np.exp(-40 * ((time_s + 0.5) % 1))), 48000)
    pd.send(f"sound-file symbol {tmp_path}/drips.wav")
    pd.shows("done /corpus/main/load", 2)
    for name, value in [("interval", 0.25), ("irregularity", 0.5), ("variation", 0.25),
                        ("spread", 1), ("free-run", 0)]:
        pd.send(f"{name} {value}")
        pd.sets(f"/voice/main/scatter/{name}", value)
    wait_until(lambda: pd.daemon.osc.get("/voice/main/level") < -70, "silence")
    wait_until(lambda: pd.send("strike bang") or pd.daemon.osc.get("/voice/main/level") > -70,
               "a struck sound")


def test_midi(jack, open_patch, tmp_path):
    pd = open_patch("8-midi.pd")
    desk = Device(build_device(tmp_path), jack).await_daemon()
    for button, leaf, message in [("gain", "gain", "b00700"), ("pan", "pan", "b00a7f"),
                                  ("pitch", "pitch", "903e40"),
                                  ("pad", "scatter/trigger", "99247f")]:
        pd.send(f"learn-{button} bang")
        pd.sets("/learning", f"/voice/main/{leaf}")
        desk.send(message)
        pd.sets("/learning", "")
    desk.unplug()
    for leaf, value in ("gain", -60), ("pan", 1), ("pitch", 2):
        pd.sets(f"/voice/main/{leaf}", value)
    pd.shows("/midi/10/note/36 1")
    pd.send("show bang")
    pd.shows("/midi/10/note/36 /voice/main/scatter/trigger")
    pd.send("forget bang")
    wait_until(lambda: not pd.daemon.osc.values("/learn[t]"), "all to be forgotten")
