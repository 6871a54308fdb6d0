"""MIDI from another client of a real jackd, and feedback to it."""

import signal
from pathlib import Path

import pytest

from cards import USB, Cards, await_device, children_of
from live import wait_until
from midi import Device, build_device, load_drum
from programs import run

MAP = """
voice:
  bed: {gain: -30}
map:
  /midi/1/cc/7: /voice/bed/gain
  /midi/1/cc/8: {to: /voice/bed/gain, mode: pickup}
  /midi/1/cc/9: {to: /voice/bed/fade, range: [0, 127], mode: relative}
  /midi/1/cc/10: {to: /voice/bed/engine, mode: relative-offset}
  /midi/1/cc/40: /voice/bed/diffuse
  /midi/1/cc/100: {to: /master/gain, range: [-63.5, 0]}
  /midi/2/bend: /voice/bed/pan
  /midi/3/pressure: /voice/bed/resonance
  /midi/4/key: /voice/bed/pitch
  /midi/1/note/1: {to: /voice/bed/engine, values: loop}
  /midi/1/note/2: /scene/a/recall
  /midi/16/program/0: /scene/a/store
  /midi/10/note/36: /voice/drum/scatter/trigger
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build_device(tmp_path_factory.mktemp("midi"))


@pytest.fixture
def plug(program, stopped_jack, start_daemon):
    devices = []
    yield lambda *words: devices.append(Device(program, stopped_jack, *words)) or devices[-1]
    for device in devices:
        device.unplug()


class Rig:
    """A daemon with MAP, and a device that has been told where each control stands. Controller 100
    carries the marks by which each side knows that the other has caught up."""

    def __init__(self, daemon, desk):
        self.daemon, self.osc, self.desk = daemon, daemon.osc, desk
        self.marks = iter(range(1, 100))
        self.greeting = desk.until("b0647f") + self.feedback()

    def play(self, *messages):
        """Returns when the daemon has handled them."""
        mark = next(self.marks)
        self.desk.send(*messages, f"b064{mark:02x}")
        wait_until(lambda: self.osc.get("/master/gain") == pytest.approx(mark / 2 - 63.5))

    def feedback(self):
        """All that has come since the last call."""
        mark = next(self.marks)
        self.osc.ask("/master/gain", mark / 2 - 63.5)
        return self.desk.until(f"b064{mark:02x}")

    def get(self, leaf):
        return pytest.approx(self.osc.get(f"/voice/bed/{leaf}"), abs=1e-4)


@pytest.fixture
def rig(stopped_jack, start_daemon, plug, tmp_path):
    stopped_jack.start(period=128)
    (tmp_path / "show.yaml").write_text(MAP)
    return Rig(start_daemon("--config", tmp_path / "show.yaml"), plug().await_daemon())


def test_a_fader_is_learnt_moves_its_target_and_follows_it(daemon, plug):
    desk, osc = plug().await_daemon(), daemon.osc
    assert osc.get("/status/midi") == ["", 0]
    osc.ask("/learn", "/master/gain")
    desk.send("f8", "80407f", "90687f", "b21500")  # clock, a note's end and a touch come first
    wait_until(lambda: osc.get("/master/gain") == -60, "the fader")
    assert osc.get("/learnt")[:2] == ["/midi/3/cc/21", "/master/gain"]
    desk.send("b2157f")
    wait_until(lambda: osc.get("/master/gain") == 0, "the fader")
    assert osc.get("/status/midi") == ["/midi/3/cc/21", 1]
    osc.ask("/master/gain", -45.0)
    desk.until("b21520")

    osc.ask("/learn", "/voice/v/pitch")
    desk.send("904340")
    wait_until(lambda: osc.values("/voice/*/pitch") == {"/voice/v/pitch": [7]}, "the key")
    osc.ask("/learnt-mode", "/midi/3/cc/21", "relative")
    daemon.stop()
    osc = daemon.start().osc
    desk.until("b21520")
    desk.await_daemon().send("b2157f", "903040")
    wait_until(lambda: osc.get("/voice/v/pitch") == pytest.approx(-12), "the key")
    assert osc.get("/master/gain") == pytest.approx(-45 - 60 / 127)


def test_each_kind_of_message_reaches_its_target_through_a_flood(rig):
    rig.desk.send("flood")
    rig.play("b0077f", "e10000", "d27f", "934840", "cf00")
    assert [rig.get(leaf) for leaf in ("gain", "pan", "resonance", "pitch")] == [0, -1, 1, 12]
    rig.osc.ask("/scene/a/fade", 0.0)
    rig.play("b00700", "e10040", "b007", "07")
    assert [rig.get("gain"), rig.get("pan")] == [-60, 0]
    rig.play("900201")
    assert [rig.get("gain"), rig.get("pan")] == [0, -1]
    assert "dropped" not in rig.daemon.log() and "refused" not in rig.daemon.log()


def test_faders_and_lights_follow_but_a_moved_fader_gets_no_echo(rig):
    assert "b00740" in rig.greeting
    rig.play("b00710", "e17f7f", "90017f")
    assert sorted(m for m in rig.feedback() if m[:4] != "b00a") == ["90017f", "b00810"]
    rig.osc.ask("/voice/bed/pan", 0.0)
    rig.osc.ask("/voice/bed/pan", 0.0)
    rig.osc.ask("/voice/bed/engine", "auto")
    assert sorted(rig.feedback()) == ["900100", "b00a00", "e10040"]


def test_feedback_that_comes_back_moves_nothing(rig):
    rig.desk.send("echo")
    rig.play()
    rig.osc.ask("/voice/bed/fade", 5.0)
    rig.osc.ask("/voice/bed/gain", -20.1)
    assert rig.feedback() == ["b00905", "b00754", "b00854"]
    rig.play()
    rig.play()
    assert [rig.get("fade"), rig.get("gain")] == [5, -20.1]


def test_soft_take_over_encoders_and_14_bits(rig):
    rig.play("b00800", "b00820")
    assert rig.get("gain") == -30
    rig.play("b00850", "b0087f")
    assert rig.get("gain") == 0

    rig.osc.ask("/voice/bed/fade", 100.0)
    rig.play("b00901", "b00901", "b0097b", "b00a41")
    assert [rig.get("fade"), rig.osc.get("/voice/bed/engine")] == [97, "granular"]

    rig.play("b00740", "b02701", "b00741", "b02702", "b02703")
    assert rig.get("gain") == 60 * (0x41 * 128 + 3) / 16383 - 60
    rig.feedback()
    rig.osc.ask("/voice/bed/gain", 60 * 1000 / 16383 - 60)
    assert rig.feedback()[:2] == ["b00707", "b02768"]
    rig.play("b00800", "b0287f")  # which has a mapping of its own, and so is no lower half
    assert rig.get("diffuse") == 1


def test_a_note_fires_a_sound_as_loud_as_its_velocity(rig):
    """tests/bench/daemon.py measures how soon."""
    rig.osc.ask("/master/gain", 0.0)
    load_drum(rig.daemon)
    rig.desk.listen_to("textured:out_1")
    for velocity in 127, 32:  # the first may find the voice still fading in
        wait_until(lambda: rig.desk.strike(f"9924{velocity:02x}")[1]
                   == pytest.approx(0.5 * velocity / 127, rel=0.02), "a sound of that level")


def test_hardware_is_connected_after_a_replug_and_a_new_jackd(rig, plug):
    jack = rig.daemon.jack
    rig.desk.unplug()
    others = plug("synth", "virtual"), plug("Midi-Through")
    desk = plug().await_daemon()
    desk.until("b00740")
    assert jack.connections("textured:midi_in") == ["Midi-Through:out", "desk:out"]
    assert jack.connections("textured:midi_out") == ["desk-back:in"]
    for device in desk, *others:
        device.unplug()
    jack.stop(signal.SIGKILL)
    rig.daemon.await_audio("waiting")
    jack.start()
    plug("pads").await_daemon().until("b00740")


def test_the_options_name_midi_ports_or_leave_them_alone(jack, plug, start_daemon):
    plug(), plug("synth", "virtual")
    start_daemon("--connect", "midi_in=synth:out", name="a").await_audio()
    start_daemon("--no-connect", name="b").await_audio()
    wait_until(lambda: jack.connections("a:midi_out") == ["desk-back:in"], "the connection")
    assert jack.connections("a:midi_in") == ["synth:out"]
    assert jack.connections("b:midi_in") == jack.connections("b:midi_out") == []


@pytest.mark.parametrize("sequencer, bridge", [
    (None, b"none"), ("works", b"seq"), ("fails", b"none")])
def test_our_jackd_has_its_midi_bridge_if_that_opens(start_daemon, tmp_path, sequencer, bridge):
    cards = Cards(tmp_path, USB)
    if sequencer:
        cards.mark("seq", sequencer)
    daemon = start_daemon("--start-jack", env=cards.env)
    await_device(daemon, "USB")
    command = Path(f"/proc/{children_of(daemon.process)[0]}/cmdline").read_bytes()
    assert b"-X\0" + bridge in command
    assert ("no MIDI devices" in daemon.log()) == (bridge == b"none")


@pytest.mark.parametrize("entry, reason", [
    ("{to: /master/gain, mode: endless}", "absolute, pickup, relative"),
    ("{to: /voice/*/gain, mode: pickup}", "one setting"),
    ("{to: /scene/a/recall, mode: relative}", "one setting"),
])
def test_check_names_a_mistaken_mode(tmp_path, entry, reason):
    (tmp_path / "bad.yaml").write_text(f"map:\n  /midi/1/cc/1: {entry}\n")
    assert reason in run("textured", "--check", "--config", tmp_path / "bad.yaml", status=1).stderr
