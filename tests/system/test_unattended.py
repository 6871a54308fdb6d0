"""What an installation comes back to: after /reset, in the middle of a score, or with new files."""

import signal
import time

import pytest

from live import wait_until, write_noise

CONFIG = """
corpus/rain/load: noise.wav
voice/bed: {corpus: rain, engine: granular, outputs: [1], play: true, gain: [-6, 0.1]}
master/gain: -2
scene/calm: {fade: 0, voice/bed/gain: -20}
"""


@pytest.fixture
def start_with(start_daemon, tmp_path):
    write_noise(tmp_path / "noise.wav", seconds=2)

    def start(config, *arguments):
        (tmp_path / "c.yaml").write_text(config)
        return start_daemon("--config", tmp_path / "c.yaml", *arguments)
    return start


def test_a_state_that_hides_the_config_is_warned_of_and_revert_brings_that_back(start_with):
    daemon = start_with(CONFIG)
    daemon.await_sound("bed")
    daemon.restart()
    daemon.await_sound("bed")
    assert "/revert" not in daemon.log()
    daemon.osc.ask("/reset")
    wait_until(lambda: daemon.log().count("/revert") == 1, "a warning at the reset")
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: daemon.log().count("/revert") == 2, "a warning at the reload")
    daemon.restart()
    wait_until(lambda: daemon.log().count("/revert") == 3, "a warning at the start")
    daemon.osc.ask("/revert")
    daemon.await_sound("bed")
    daemon.restart()
    daemon.await_sound("bed")
    assert daemon.osc.get("/master/gain") == -2 and daemon.log().count("/revert") == 3


def test_revert_undoes_all_but_stored_scenes_and_learnt_controls(start_with, tmp_path):
    daemon = start_with(CONFIG, "noise.wav")
    osc = daemon.osc
    daemon.await_sound("bed")
    for change in [("/voice/bed/gain", -30), ("/voice/bed/pitch", 3), ("/voice/other/pan", 1),
                   ("/corpus/other/load", tmp_path / "noise.wav"), ("/master/mute", 1),
                   ("/corpus/rain/region/r", 0.5, 1.0), ("/voice/main/play", 0),
                   ("/scene/calm/store",), ("/scene/mine/store",), ("/learn", "/master/gain"),
                   ("/fader", 0.5), ("/revert",)]:
        osc.ask(*change)
    daemon.await_value("/voice/bed/gain", -6)
    assert [osc.get(a) for a in ("/voice/bed/pitch", "/master/mute", "/master/gain")] == [0, 0, -2]
    assert set(osc.values("/{voice,corpus}/*/status")) == {
        f"/{owner}/status" for owner in ("voice/bed", "voice/main", "corpus/rain", "corpus/main")}
    assert osc.values("/corpus/rain/region/r*") == {}
    assert osc.get("/scene/calm/size") == 1 < osc.get("/scene/mine/size")
    assert osc.get("/learnt")[0] == "/fader"
    daemon.await_sound("main")


def test_revert_without_a_config_is_refused(lone):
    assert "without a config" in lone.osc.refusal("/revert")


THUNDER = """
0.5 /voice/thunder/play 1
0.5 /scene/calm/recall
0.5 /voice/spare/free
0.5 /corpus/rain/load other.wav
0.5 /master/gain -9
"""


@pytest.mark.parametrize("ending", ["3600", "0.6"], ids=["playing", "ran-out"])
def test_what_a_score_has_set_is_not_saved_as_the_users(start_with, tmp_path, ending):
    write_noise(tmp_path / "other.wav", seconds=1)
    (tmp_path / "s.score").write_text(THUNDER + ending)
    daemon = start_with(CONFIG + "voice/spare/pan: 1\nscore/play: s.score")
    daemon.await_value("/corpus/rain/load", str(tmp_path / "other.wav"))
    daemon.osc.ask("/master/gain", -4)
    daemon.osc.ask("/voice/bed/pitch", 2)
    daemon.stop()
    (tmp_path / "s.score").write_text("3600")
    osc = daemon.start().osc
    daemon.await_value("/voice/bed/gain", -6)
    assert set(osc.values("/voice/*/play")) == {"/voice/bed/play", "/voice/spare/play"}
    assert osc.get("/corpus/rain/load") == str(tmp_path / "noise.wav")
    assert (osc.get("/master/gain"), osc.get("/voice/bed/pitch")) == (-4, 2)


def test_what_a_stopped_score_has_set_stays(start_with, tmp_path):
    (tmp_path / "s.score").write_text("0 /master/gain -9\n3600")
    daemon = start_with("score/play: s.score")
    daemon.await_value("/master/gain", -9)
    daemon.await_saved()
    daemon.osc.ask("/score/stop")
    daemon.restart()
    assert daemon.osc.get("/master/gain") == -9


@pytest.mark.parametrize("source", ["in/late.wav", "in", "in/*.wav"],
                         ids=["file", "folder", "pattern"])
def test_a_sound_that_is_being_copied_in_ends_up_whole(start_with, tmp_path, source):
    data = write_noise(tmp_path / "whole.wav", seconds=10, rate=16000).read_bytes()
    (tmp_path / "in").mkdir()
    daemon = start_with(f"corpus/late/load: {source}")
    wait_until(lambda: "/corpus/late/load" in daemon.log(), "the first attempt")
    with (tmp_path / "in/late.wav").open("wb", buffering=0) as copy:
        for start in range(0, len(data), len(data) // 20):
            copy.write(data[start:start + len(data) // 20])
            time.sleep(0.15)
    daemon.await_value("/corpus/late/duration", 10)


def test_sighup_reads_again_the_sounds_that_have_changed_and_no_others(lone, tmp_path):
    for name in "a", "b":
        lone.osc.ask(f"/corpus/{name}/load", write_noise(tmp_path / f"{name}.wav", seconds=1))
    lone.osc.ask("/corpus/a/add", write_noise(tmp_path / "more.wav", seconds=1))
    lone.osc.ask("/corpus/b/region/r", 0.25, 0.5)
    write_noise(tmp_path / "b.wav", seconds=3)
    lone.process.send_signal(signal.SIGHUP)
    lone.await_value("/corpus/b/duration", 3)
    assert lone.osc.get("/corpus/b/region/r") == [0.25, 0.5]
    assert lone.osc.get("/corpus/a/files") == 2
    assert "/corpus/b/load" in lone.log() and "/corpus/a/load" not in lone.log()


@pytest.mark.parametrize("source", ["*.wav", "all.m3u"])
def test_sighup_looks_at_the_sounds_of_a_pattern_or_playlist(lone, tmp_path, source):
    write_noise(tmp_path / "a.wav", seconds=1)
    (tmp_path / "all.m3u").write_text("a.wav\n")
    lone.osc.ask("/corpus/a/load", tmp_path / source)
    write_noise(tmp_path / "a.wav", seconds=2)
    lone.process.send_signal(signal.SIGHUP)
    lone.await_value("/corpus/a/duration", 2)
