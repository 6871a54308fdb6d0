"""The daemon outlives whatever happens to JACK."""

import os
import shutil
import signal
import subprocess
import time

import pytest
import soundfile

from cards import add_pipewire_sink, children_of
from live import end, spawn, strongest_hz, wait_until, write_tone
from osc import bundle, message
from sound import assert_unbroken, write_hum


def await_connections(jack, port, expected):
    wait_until(lambda: jack.connections(port) == expected, f"{port} to be on {expected}")


def assert_tone(daemon, rate):
    daemon.await_sound()
    assert daemon.osc.get("/status/rate") == rate
    # At the other rate's pitch it would be 36 Hz or more away.
    assert strongest_hz(daemon.jack.glimpse("textured:out_1"), rate) == pytest.approx(440, abs=8)


def test_ports_go_to_the_sound_card_unless_told_otherwise(jack, start_daemon):
    start_daemon("--outputs", 3, "--inputs", 1, "--connect", "out_1=system:playback_2",
                 name="a").await_audio()
    start_daemon("--no-connect", name="b").await_audio()
    assert [port for port in jack.ports() if port.startswith("a:")] == [
        "a:out_1", "a:out_2", "a:out_3", "a:in_1", "a:midi_in", "a:midi_out"]
    assert [jack.connections(f"a:{port}") for port in ("out_1", "out_2", "out_3", "in_1")] == [
        ["system:playback_2"], ["system:playback_2"], [], ["system:capture_1"]]
    assert jack.connections("b:out_1") == jack.connections("b:in_1") == []


def test_a_destination_is_connected_whenever_it_appears(jack, start_daemon):
    start_daemon("--connect", "desk:in_2", name="a").await_audio()
    for _ in range(2):
        assert jack.connections("a:out_1") == []
        desk = start_daemon("--no-connect", name="desk")
        await_connections(jack, "a:out_1", ["desk:in_2"])
        desk.stop()


def test_the_users_own_patching_outlasts_the_server(jack, daemon):
    jack.tool("jack_disconnect", "textured:out_1", "system:playback_1")
    jack.tool("jack_connect", "textured:out_2", "system:playback_1")
    time.sleep(1.5)  # nothing shows when the daemon has noticed, which takes a third of a second
    jack.stop(signal.SIGKILL)
    daemon.await_audio("waiting")
    jack.start()
    await_connections(jack, "textured:out_2", ["system:playback_1", "system:playback_2"])
    assert jack.connections("textured:out_1") == []


def test_twenty_restarts_at_alternating_rates_bring_the_sound_back_and_leak_nothing(
        stopped_jack, start_daemon, tmp_path):
    daemon = start_daemon(write_tone(tmp_path / "tone.wav", 440))
    daemon.osc.ask("/voice/main/engine", "granular")
    usage = []
    for round in range(20):
        rate = (44100, 48000)[round % 2]
        stopped_jack.start(rate=rate)
        daemon.await_audio()
        await_connections(stopped_jack, "textured:out_1", ["system:playback_1"])
        assert_tone(daemon, rate)
        usage.append(daemon.resources())
        stopped_jack.stop(signal.SIGKILL if round % 3 else signal.SIGTERM)
        daemon.await_audio("waiting")
    early, late = ({key: min(each[key] for each in part) for key in usage[0]}
                   for part in (usage[4:8], usage[-4:]))
    assert late["threads"] <= early["threads"] and late["descriptors"] <= early["descriptors"]
    assert late["memory"] < early["memory"] + 2


@pytest.mark.sanitized
def test_the_period_may_change_while_it_plays(jack, daemon, tmp_path):
    daemon.play(write_tone(tmp_path / "tone.wav", 440))
    for period in 32, 4096, 64, 2048, 128, 1024, 256, 32, 4096:
        jack.tool("jack_bufsize", period)
        time.sleep(0.15)
    assert_tone(daemon, 48000)


def test_the_sound_is_unbroken_into_freewheeling_and_out_of_it(jack, daemon, tmp_path):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    daemon.osc.ask("/record/start", "take.wav")
    jack.tool("jack_freewheel", "y")
    wait_until(lambda: soundfile.info(daemon.record_dir / "take.wav").duration > 15, "15 s")
    jack.tool("jack_freewheel", "n")

    # Time tags follow the wall clock again, which the sound has left far behind.
    due = time.time() + 0.5
    daemon.osc.send_packet(bundle(due, message("/voice/main/gain", -1.0)))
    wait_until(lambda: daemon.osc.get("/voice/main/gain") == -1, "the bundle")
    assert time.time() > due - 0.2
    assert daemon.osc.get("/status/audio") == "running"
    daemon.osc.ask("/record/stop")
    assert_unbroken(*soundfile.read(daemon.record_dir / "take.wav"))


def test_a_frozen_server_is_waited_for_and_cannot_keep_the_daemon_from_ending(
        jack, daemon, tmp_path):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    jack.process.send_signal(signal.SIGSTOP)
    daemon.await_audio("waiting")
    daemon.osc.ask("/master/gain", -1.0, 0.2)
    wait_until(lambda: daemon.osc.get("/master/gain") == -1, "time to pass")
    jack.process.send_signal(signal.SIGCONT)
    daemon.await_audio()
    assert_unbroken(*daemon.record(1))
    jack.process.send_signal(signal.SIGSTOP)
    assert daemon.stop() == 0


def test_the_sound_outlasts_a_log_that_nobody_reads(jack, start_daemon, tmp_path):
    os.mkfifo(tmp_path / "log")
    pipe = os.open(tmp_path / "log", os.O_RDWR | os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(pipe, b"x" * 4096)
    daemon = start_daemon(wrapper=["sh", "-c", 'exec "$@" 2>log', "sh"])
    daemon.osc.refusal("/nothing")
    daemon.play(write_hum(tmp_path / "hum.wav"))
    assert daemon.stop() == 0
    os.close(pipe)


def test_a_second_daemon_of_one_name_waits_and_says_why(daemon, start_daemon):
    second = start_daemon("--no-state")
    wait_until(lambda: "--name" in second.log(), "the complaint")
    assert second.osc.get("/status/audio") == "waiting"
    daemon.stop()
    second.await_audio()


@pytest.mark.skipif(os.path.exists("/dev/snd"), reason="this would take the sound card")
def test_start_jack_keeps_a_server_running_and_ends_it(stopped_jack, start_daemon):
    daemon = start_daemon("--start-jack")
    daemon.await_audio()
    [jackd] = children_of(daemon.process)
    os.kill(jackd, signal.SIGKILL)
    wait_until(lambda: daemon.log().count("joined JACK") == 2, "a second jackd")
    assert daemon.stop() == 0
    assert stopped_jack.ports() == []
    assert "--start-jack" not in daemon.log()


@pytest.mark.skipif(not shutil.which("pw-jack"), reason="PipeWire is not installed")
def test_under_pipewire_it_plays_follows_the_rate_and_survives_a_restart(
        start_daemon, tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path_factory.mktemp("pw")))
    for name in "JACK_DEFAULT_SERVER", "PIPEWIRE_RUNTIME_DIR", "PIPEWIRE_REMOTE":
        monkeypatch.delenv(name, raising=False)
    daemon = start_daemon(write_tone(tmp_path / "tone.wav", 440), wrapper=["pw-jack"])
    tool = daemon.jack.tool

    for rate in 48000, 44100:
        pipewire = spawn("pipewire", stderr=subprocess.DEVNULL)
        try:
            daemon.await_audio()
            add_pipewire_sink(tool, "speakers")
            tool("pw-metadata", "-n", "settings", 0, "clock.force-rate", rate)
            wait_until(lambda: "speakers:playback_FR" in tool(
                "pw-jack", "jack_lsp", "-c", "textured:out_2"), "the connection")
            wait_until(lambda: daemon.osc.get("/status/rate") == rate, "the rate")
            daemon.await_sound()
            path = tmp_path / f"{rate}.wav"
            tool("pw-jack", "jack_rec", "-f", path, "-d", 1, "-b", 32,
                 "-B", 1 << 20, "textured:out_1")
            sound, recorded_rate = soundfile.read(path, always_2d=True)
            assert recorded_rate == rate
            assert strongest_hz(sound, rate) == pytest.approx(440, abs=3)
        finally:
            end(pipewire)
        daemon.await_audio("waiting")
