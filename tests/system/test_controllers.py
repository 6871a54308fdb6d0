"""The config's `map` and `feedback`, and /learn, as a controller meets them."""

import signal
import socket

import pytest

from live import wait_until
from osc import PATIENCE_S, decode
from programs import run

MAP = """
voice:
  bed: {gain: -30}
map:
  /1/fader1: {to: /voice/bed/gain, range: [-60, 0]}
  /1/knob: {to: /voice/bed/fade, range: [0.1, 10], taper: exponential, from: [0, 127]}
  /1/menu: /voice/bed/engine
  /1/loop: {to: /voice/bed/engine, values: loop}
  /1/xy: /voice/bed/target/xy
  /1/push: /scene/a/store
  /1/both: [/voice/bed/pan, {to: /master/gain, range: [0, -12], glide: 0.1}]
"""


@pytest.fixture
def tablet():
    """Where a tablet listens, which is not where it sends from."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(PATIENCE_S)
        yield listener


def next_on(tablet, address):
    while (message := decode(tablet.recv(1 << 16)))[0] != address:
        pass
    return message[1]


@pytest.fixture
def mapped(start_daemon, tablet, tmp_path):
    config = tmp_path / "show.yaml"
    config.write_text(MAP + f"feedback: ['localhost:{tablet.getsockname()[1]}']\n")
    daemon = start_daemon("--config", config)
    assert next_on(tablet, "/1/fader1") == 0.5  # each control is first told where it stands
    return daemon


def test_controls_move_their_targets_over_range_and_taper(mapped):
    osc = mapped.osc
    osc.ask("/1/xy", 0.25, 0.5)
    assert osc.get("/voice/bed/target/centroid") == 0.25
    for control, value, target, expected in [
        ("/1/fader1", 0.75, "/voice/bed/gain", -15),
        ("/1/fader1", 7.0, "/voice/bed/gain", 0),
        ("/1/knob", 63.5, "/voice/bed/fade", 1),
        ("/1/menu", 0.21, "/voice/bed/engine", "granular"),
        ("/1/loop", 0.0, "/voice/bed/engine", "granular"),
        ("/1/loop", 1.0, "/voice/bed/engine", "loop"),
        ("/1/both", 0.25, "/voice/bed/pan", -0.5),
    ]:
        osc.ask(control, value)
        assert osc.get(target) == pytest.approx(expected)
    wait_until(lambda: osc.get("/master/gain") == -3, "the glide")
    assert osc.ask("/1/push", 0.0) == []
    assert osc.ask("/1/push", 1.0) == [("/done", "/scene/a/store")]


def test_faders_follow_changes_but_get_no_echo(mapped, tablet):
    player = mapped.client()
    assert player.ask("/1/fader1", 0.25) == []
    mapped.osc.ask("/voice/bed/gain", -15.0)
    mapped.osc.ask("/voice/bed/fade", 1.0)
    mapped.osc.ask("/voice/bed/engine", "loop")
    assert player.sync() == [("/1/fader1", 0.75), ("/1/knob", 63.5),
                             ("/1/menu", pytest.approx(0.4)), ("/1/loop", 1)]
    while next_on(tablet, "/1/fader1") != 0.75:
        pass
    assert next_on(tablet, "/voice/bed/gain") == -15


def test_touches_and_chatter_change_nothing_and_leave_the_log_alone(mapped):
    osc = mapped.osc
    osc.ask("/1/fader1", 0.5)
    before = osc.values("/voice")
    for _ in range(50):
        osc.send("/1/fader1/z", 1.0)
        osc.send("/voice/bed/gain/z", 0.0)
        osc.send("/accxyz", 0.1, 0.2, 0.9)
        osc.send("/2")
        assert osc.sync() == []
    assert osc.values("/voice") == before
    assert "/voice/bed/gain" in osc.refusal("/voice/bed/gian", 0)
    wait_until(lambda: "gian" in mapped.log(), "the typing error to be logged")
    assert mapped.log().count("refused") == 1


def test_the_next_control_that_moves_is_learnt_and_saved(mapped):
    osc = mapped.osc
    osc.ask("/learn", "/voice/bed/pitch", -12, 12)
    for chatter in ("/1/fader1/z", 1.0), ("/accxyz", 0.1, 0.2, 0.9), ("/2",), ("/master/mute", 0):
        osc.send(*chatter)
    assert "nearest" in osc.refusal("/voice/bed/gian", 1.0)
    assert osc.get("/learning") == "/voice/bed/pitch"
    osc.ask("/1/fader1", 0.75)
    assert (osc.get("/voice/bed/pitch"), osc.get("/voice/bed/gain")) == (6, -30)

    mapped.stop()
    osc = mapped.start().osc
    osc.ask("/1/fader1", 0.0)
    assert osc.get("/voice/bed/pitch") == -12
    osc.ask("/unlearn", "/voice/bed/pitch")
    osc.ask("/1/fader1", 0.0)
    assert osc.get("/voice/bed/gain") == -60
    assert "/voice/bed/gain" in osc.refusal("/learn", "/voice/bed/gian")


def test_subscribers_are_told_when_learning_gives_up(jack, daemon):
    daemon.osc.ask("/learn", "/master/gain")
    daemon.osc.ask("/subscribe", "/learning")
    jack.tool("jack_freewheel", "y")  # so that its minute passes in a moment
    assert daemon.osc.expect("/learning") == [""]
    jack.tool("jack_freewheel", "n")
    assert "no such address" in daemon.osc.refusal("/1/fader1", 0.5)


def test_a_reload_replaces_the_map(mapped, tmp_path):
    (tmp_path / "show.yaml").write_text("map: {/2/fader: /master/gain}\n")
    mapped.process.send_signal(signal.SIGHUP)
    wait_until(lambda: not mapped.osc.values("/feedback"), "the reload")
    assert "no such address" in mapped.client().refusal("/1/fader1", 1.0)
    mapped.osc.ask("/2/fader", 0.5)
    assert mapped.osc.get("/master/gain") == -30


@pytest.mark.parametrize("entry, reason", [
    ("/f: /master/gian", ":2:7: /master/gian: no such address; the nearest is /master/gain"),
    ("/f: {to: /master/gain, rang: [0, 1]}", "range"),
    ("/f: {to: /master/gain, range: [0]}", "two different numbers"),
    ("/f: {to: /master/gain, taper: exponential}", "does not reach or cross 0"),
    ("/f: {to: /master/mute, glide: 1}", "cannot glide"),
    ("/f: {to: /voice/v/engine, values: diesel}", "auto, granular"),
    ("/f: {range: [0, 1]}", "say where it goes"),
    ("/master/mute: /master/gain", "daemon's own addresses"),
])
def test_check_names_a_mistake_in_the_map(tmp_path, entry, reason):
    (tmp_path / "bad.yaml").write_text(f"map:\n  {entry}\n")
    assert reason in run("textured", "--check", "--config", tmp_path / "bad.yaml", status=1).stderr
