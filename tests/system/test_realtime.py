"""The whole process callback, the daemon's part and the library's, under a real jackd."""

import json
import time

import pytest

from live import wait_until, write_noise, write_tone
from midi import Device, build_device
from programs import build_preload
from web import connect


@pytest.fixture(scope="module")
def guard(tmp_path_factory):
    return build_preload("realtime_guard", tmp_path_factory.mktemp("guard"))


def sins_during(exercise, start_daemon, guard, tmp_path, **env):
    report = tmp_path / "report.json"
    daemon = start_daemon("--outputs", 4, env=dict(env, LD_PRELOAD=guard, REALTIME_REPORT=report))
    daemon.await_audio()
    exercise(daemon)
    assert daemon.stop() == 0
    sins = json.loads(report.read_text())
    assert sins.pop("cycles") > 0
    if sins["system calls"] < 0:
        pytest.skip("this kernel cannot trap system calls")
    return sins


def test_the_callback_never_allocates_locks_or_calls_the_system(
        jack, start_daemon, guard, tmp_path):
    def exercise(daemon):
        daemon.play(write_noise(tmp_path / "noise.wav", channels=2))
        daemon.play(write_tone(tmp_path / "tone.wav", 440), "tone", "loop")
        desk = Device(build_device(tmp_path), jack).await_daemon()
        daemon.osc.ask("/learn", "/master/gain")
        desk.send("flood", "b00700")
        wait_until(lambda: daemon.osc.get("/master/gain") == -60, "the fader")
        daemon.osc.ask("/master/gain", 0.0)
        desk.until("b0077f")
        desk.unplug()
        listener = connect(daemon)
        listener.sendall(b"GET /_listen HTTP/1.1\r\n\r\n")
        daemon.clients.append(listener)
        for message in [
            ("/record/start", "take.wav"), ("/voice/main/pitch", 3.0, 0.2), ("/master/gain", 24.0),
            ("/voice/main/outputs", 1, 2, 3, 4), ("/voice/*/pan/curve", 0.0, -1.0, 0.3, 1.0),
            ("/voice/main/seed/time", 1.0), ("/voice/tone/engine", "granular"),
            ("/corpus/main/load", tmp_path / "tone.wav"), ("/master/mute", 1), ("/record/stop",),
            ("/voice/tone/free",), ("/corpus/main/free",), ("/reset",),
        ]:
            daemon.osc.ask(*message)
            time.sleep(0.1)
            if message[0] == "/master/gain":
                jack.tool("jack_bufsize", 4096)

    assert sins_during(exercise, start_daemon, guard, tmp_path) == {
        "allocations": 0, "locks": 0, "system calls": 0}


def test_the_guard_would_notice_each_of_those(jack, start_daemon, guard, tmp_path):
    sins = sins_during(lambda daemon: None, start_daemon, guard, tmp_path, REALTIME_SIN="1")
    assert min(sins.values()) > 0
