"""/record."""

import signal

import pytest
import soundfile

from live import wait_until, write_noise
from sound import assert_unbroken, write_hum


def await_bytes(path, count):
    wait_until(lambda: path.stat().st_size > count, f"{path} to grow")


@pytest.mark.parametrize("name, file", [("take", "take.wav"), ("Prise é.FLAC", "Prise é.FLAC")])
def test_a_recording_holds_the_outputs(daemon, tmp_path, name, file):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    path = daemon.record_dir / file
    assert ("/done", "/record/start") in daemon.osc.ask("/record/start", name)
    assert daemon.osc.get("/record/file") == str(path)
    assert "/record/stop" in daemon.osc.refusal("/record/start", "second.wav")
    await_bytes(path, 100000)
    daemon.osc.ask("/record/stop")
    sound, rate = soundfile.read(path)
    assert rate == 48000 and sound.shape[1] == 2
    assert_unbroken(sound, rate)
    assert daemon.osc.get("/record/file") == ""


def test_recordings_stay_in_their_folder_and_overwrite_nothing(start_daemon, tmp_path):
    daemon = start_daemon()
    daemon.record_dir.mkdir()
    (daemon.record_dir / "old.wav").write_text("precious")
    (daemon.record_dir / "link.wav").symlink_to(tmp_path / "outside.wav")
    for name, cause in [("old.wav", "exists"), ("link.wav", "exists"), ("x.txt", ".flac"),
                        ("../outside.wav", "plain"), (tmp_path / "outside.wav", "plain"),
                        (".hidden.wav", "plain"), ("a\nb.wav", "plain"), ("x" * 300, "plain")]:
        assert cause in daemon.osc.refusal("/record/start", name)
    assert "nothing" in daemon.osc.refusal("/record/stop")
    assert (daemon.record_dir / "old.wav").read_text() == "precious"
    assert len(list(daemon.record_dir.iterdir())) == 2 and not (tmp_path / "outside.wav").exists()


def test_starts_and_stops_sent_without_waiting_are_taken_in_order(start_daemon):
    daemon = start_daemon()
    for name in "abc":
        daemon.osc.send("/record/start", name)
        daemon.osc.send("/record/stop")
    assert daemon.osc.sync() == [("/done", "/record/start"), ("/done", "/record/stop")] * 3


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_recording_plays_however_the_daemon_ends(daemon, tmp_path, how):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    daemon.osc.ask("/record/start", "take.wav")
    await_bytes(daemon.record_dir / "take.wav", 1.2 * 48000 * 8)
    daemon.stop(how)
    assert soundfile.info(daemon.record_dir / "take.wav").duration >= 1


def test_a_recording_that_runs_out_of_room_is_reported_plays_and_stops_no_sound(
        jack, start_daemon, tmp_path):
    daemon = start_daemon("--no-state", wrapper=["prlimit", "--fsize=200000"])
    daemon.play(write_hum(tmp_path / "hum.wav"))
    finish = daemon.start_recording(2)
    daemon.osc.send("/record/start", "take.wav")
    assert "ends early" in daemon.osc.expect("/fail", "/record/start")[1]
    assert_unbroken(*finish())
    assert_unbroken(*soundfile.read(daemon.record_dir / "take.wav"))
    daemon.osc.ask("/record/start", "next.wav")


@pytest.mark.sanitized
def test_a_change_of_rate_ends_the_recording(jack, daemon, tmp_path):
    daemon.play(write_noise(tmp_path / "noise.wav"))
    daemon.osc.ask("/record/start", "take.wav")
    jack.stop()
    jack.start(rate=44100)
    wait_until(lambda: daemon.osc.get("/record/file") == "", "the recording to end")
    assert soundfile.info(daemon.record_dir / "take.wav").samplerate == 48000
