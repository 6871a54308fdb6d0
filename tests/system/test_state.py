"""The saved state, through restarts, kills, damage and a full disk."""

import math
import os
import random
import shutil
import signal
import subprocess
import tempfile
import time

import pytest
import soundfile
import yaml

from live import wait_until, write_noise
from sound import assert_unbroken, write_hum


def state_file(daemon):
    return daemon.state_dir / f"{daemon.name}.yaml"


def stamp(daemon):
    facts = state_file(daemon).stat()
    return facts.st_ino, facts.st_mtime_ns


@pytest.fixture
def noise(tmp_path):
    return write_noise(tmp_path / "noise.wav", seconds=2)


@pytest.mark.sanitized
def test_corpora_regions_voices_and_scenes_come_back(start_daemon, tmp_path, noise):
    folder = tmp_path / "sounds"
    folder.mkdir()
    shutil.copy(noise, folder / "m: #'\udce9.wav")
    daemon = start_daemon()
    daemon.play(folder, "bed")
    for message in [("/corpus/bed/region/r", 0.5, 1.0), ("/voice/bed/constraint/r", 0.5),
                    ("/voice/bed/guide/file", noise), ("/scene/a/store",), ("/scene/a/fade", 0),
                    ("/voice/bed/target/xy", 0.25, 0.75), ("/voice/bed/gain", -12.0, 3600)]:
        daemon.osc.ask(*message)
    shutil.copy(noise, folder / "a.wav")
    daemon.restart()
    daemon.await_sound("bed")
    assert daemon.osc.get("/corpus/bed/region/r") == [2.5, 3]
    assert daemon.osc.get("/voice/bed/guide/file") == str(noise)
    assert daemon.osc.get("/voice/bed/target/xy") == [0.25, 0.75]
    assert daemon.osc.get("/voice/bed/gain") == -12
    daemon.osc.ask("/scene/a/recall")
    assert daemon.osc.get("/voice/bed/gain") == 0
    assert daemon.osc.get("/voice/bed/constraint/r") == 0.5

    daemon.osc.ask("/reset")
    daemon.stop()
    assert daemon.start().osc.values("/{voice,corpus}/*/status") == {}


def test_a_value_edited_in_the_config_since_wins_and_the_command_line_over_both(
        start_daemon, tmp_path, noise):
    config = tmp_path / "c.yaml"
    text = "corpus/main/load: noise.wav\nvoice/main: {play: 1, gain: %d, pitch: 1}"
    config.write_text(text % -3)
    daemon = start_daemon("--config", config, "--random-seed", 5)
    for leaf, value in ("gain", -20), ("pitch", 4), ("play", 0):
        daemon.osc.ask(f"/voice/main/{leaf}", value)
    config.write_text(text % -6)
    other = write_noise(tmp_path / "other.wav", seconds=1)
    daemon.arguments = "--config", config, other
    daemon.restart()
    daemon.await_sound()
    assert [daemon.osc.get(f"/voice/main/{leaf}") for leaf in ("gain", "pitch")] == [-6, 4]
    assert daemon.osc.get("/corpus/main/load") == str(other)
    assert "random-seed" not in state_file(daemon).read_text()


@pytest.mark.sanitized
def test_a_start_without_the_config_loses_nothing(start_daemon, tmp_path):
    (tmp_path / "c.yaml").write_text("voice/a: {play: 1, gain: -3}")
    daemon = start_daemon("--config", tmp_path / "c.yaml")
    daemon.osc.ask("/voice/a/gain", -9)
    for arguments in (), daemon.arguments:
        daemon.arguments = arguments
        daemon.restart(signal.SIGTERM)
        assert daemon.osc.get("/voice/a/gain") == -9


def test_state_is_kept_for_each_name_and_not_at_all_with_no_state(start_daemon):
    first = start_daemon()
    first.osc.ask("/master/gain", -5)
    first.await_saved()
    saved = stamp(first)
    for arguments, options, status in [(["--no-state"], {}, "off"), ([], {}, "another daemon"),
                                       ([], {"name": "other"}, "sav")]:
        second = start_daemon(*arguments, **options)
        assert second.osc.get("/master/gain") == 0
        assert status in second.osc.get("/status/state")
        second.osc.ask("/master/gain", -9)
        second.stop()
    assert stamp(first) == saved


def test_the_steps_of_glides_and_scores_are_not_written(start_daemon, tmp_path, noise):
    score = tmp_path / "s.score"
    score.write_text("0 /voice/main/pan 1\n0.1 /scene/s/recall\n0.2 /voice/main/target/xy 0 1\n"
                     "0.3 /corpus/b/load noise.wav\n0.4\n")
    daemon = start_daemon()
    daemon.play(noise)
    for message in [("/scene/s/store",), ("/master/gain", -20, 60), ("/score/loop", 1),
                    ("/score/play", score)]:
        daemon.osc.ask(*message)
    daemon.await_saved()
    saved = stamp(daemon)
    time.sleep(1.5)
    assert stamp(daemon) == saved

    daemon.osc.ask("/corpus/c/load", noise)
    daemon.restart()
    assert daemon.osc.get("/score/play") == str(score)
    assert daemon.osc.get("/corpus/c/load") == str(noise)


def test_a_fader_that_never_rests_is_written_less_than_twice_a_second(start_daemon):
    began = time.monotonic()
    daemon = start_daemon()
    daemon.await_saved()
    stamps = set()
    for step in range(150):
        daemon.osc.ask("/master/gain", -step / 10)
        stamps.add(stamp(daemon))
        time.sleep(0.01)
    assert len(stamps) <= 1 + 2 * (time.monotonic() - began)


def test_a_configs_score_that_ran_out_plays_at_the_next_start_but_a_stopped_one_does_not(
        start_daemon, tmp_path):
    (tmp_path / "c.yaml").write_text("score/play: s.score")
    (tmp_path / "s.score").write_text("0 /master/gain -1\n0.1\n")
    daemon = start_daemon("--config", tmp_path / "c.yaml")
    wait_until(lambda: daemon.osc.get("/master/gain") == -1, "the score to play")
    wait_until(lambda: not daemon.osc.values("/score/play"), "the score to end")
    (tmp_path / "s.score").write_text("0 /master/gain -2\n3600\n")
    daemon.restart()
    wait_until(lambda: daemon.osc.get("/master/gain") == -2, "the score to play again")
    daemon.osc.ask("/score/stop")
    daemon.restart()
    assert not daemon.osc.values("/score/play")


def test_a_missing_file_silences_only_its_voice_stays_and_is_tried_again(start_daemon, tmp_path,
                                                                         noise):
    stick = tmp_path / "stick"
    stick.mkdir()
    daemon = start_daemon()
    daemon.play(noise, "inside")
    daemon.play(shutil.copy(noise, stick), "outside")
    daemon.osc.ask("/corpus/outside/region/r", 0.5, 1.0)
    stick.rename(tmp_path / "unplugged")
    for gain in -1, -2:
        daemon.osc.ask("/master/gain", gain)
        daemon.restart()
        daemon.await_sound("inside")
        wait_until(lambda: "noise.wav" in daemon.osc.get("/corpus/outside/status"))
        assert daemon.osc.get("/voice/outside/status") == "waiting for its corpus"
    (tmp_path / "unplugged").rename(stick)
    daemon.await_sound("outside")
    assert daemon.osc.get("/corpus/outside/region/r") == [0.5, 1]


@pytest.mark.sanitized
@pytest.mark.parametrize("damage", [
    lambda text: b"", lambda text: text[:text.index(b"config")], lambda text: bytes(len(text)),
    lambda text: text.replace(b"gain", b"g\x01in")], ids=["empty", "cut", "zeros", "flipped"])
def test_a_damaged_file_is_set_aside_and_the_last_good_one_used(start_daemon, damage):
    daemon = start_daemon()
    for gain in -1, -2:
        daemon.osc.ask("/master/gain", gain)
        daemon.await_saved()
    daemon.stop()
    damaged = damage(state_file(daemon).read_bytes())
    state_file(daemon).write_bytes(damaged)
    for _ in range(2):
        assert daemon.start().osc.get("/master/gain") == -1
        daemon.stop(signal.SIGKILL)
    assert [path.read_bytes() for path in daemon.state_dir.glob("*damaged*")] == [damaged]


@pytest.mark.sanitized
@pytest.mark.parametrize("newer, gain", [
    ("version: 2\nmaster: {gain: -7}\n...\n", 0),
    ("version: 1\nwritten-by: 99.0.0\nmaster: {gain: -7}\n...\n", -7)])
def test_a_file_from_a_newer_version_is_never_overwritten(start_daemon, tmp_path, newer, gain):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/textured.yaml").write_text(newer)
    daemon = start_daemon()
    assert daemon.osc.get("/master/gain") == gain and "newer" in daemon.log()
    daemon.osc.ask("/master/gain", -2)
    daemon.restart()
    assert daemon.osc.get("/master/gain") == -2
    daemon.stop()
    assert state_file(daemon).read_text() == newer


def test_a_full_disk_loses_no_state_stops_no_sound_and_leaves_a_recording(
        jack, start_daemon, mount_disk, tmp_path):
    disk = mount_disk(tmp_path / "disk", "800k")
    daemon = start_daemon("--state-dir", disk, "--record-dir", disk, "--cache-dir", disk / "c")
    daemon.state_dir = disk
    daemon.play(write_hum(tmp_path / "hum.wav"))
    finish = daemon.start_recording(3)
    daemon.osc.send("/record/start", "take.wav")
    assert "No space" in daemon.osc.expect("/fail", "/record/start")[1]
    assert shutil.disk_usage(disk).free > 200000
    assert "No space" in daemon.osc.refusal("/record/start", "next.wav")
    jack.tool("jack_connect", "textured:out_1", "textured:in_1")
    wait_until(lambda: "No space" in daemon.osc.refusal("/corpus/room/capture", 1), "sound")
    daemon.osc.ask("/master/gain", -1)
    daemon.await_saved()
    earlier = state_file(daemon).read_text()

    subprocess.run(["dd", "if=/dev/zero", f"of={disk}/rest", "bs=512"], capture_output=True)
    daemon.osc.ask("/corpus/new/load", write_noise(tmp_path / "noise.wav"))
    wait_until(lambda: "No space" in daemon.osc.get("/status/state"), "the failed save")
    assert_unbroken(*finish())
    assert_unbroken(*soundfile.read(disk / "take.wav"))
    assert state_file(daemon).read_text() == earlier

    daemon.stop()
    daemon.start().await_sound()
    daemon.osc.ask("/master/gain", -4)
    wait_until(lambda: "No space" in daemon.osc.get("/status/state"), "the failed save")
    (disk / "take.wav").unlink()
    daemon.await_saved()
    assert yaml.safe_load(state_file(daemon).read_text())["master"] == {"gain": -4}


class Victim:
    """A daemon that counts in a setting until it is killed, and must come back far enough on."""

    def __init__(self, daemon, source):
        self.daemon, self.count, self.ages = daemon, 1, {}
        daemon.play(source)
        daemon.await_saved()

    def change(self, chance):
        self.count += 1
        self.daemon.osc.send("/voice/main/pan", chance.uniform(-1, 1), 0.5)
        self.daemon.osc.send(f"/scene/s{self.count % 4}/store")
        self.daemon.osc.ask("/scene/count/fade", self.count)

    def grow_older(self, seconds):
        self.ages = {count: age + seconds for count, age in self.ages.items()} | {self.count: 0}

    def come_back(self):
        self.daemon.await_answer().await_audio()
        self.daemon.await_sound()
        restored = self.daemon.osc.values("/scene/*/fade").get("/scene/count/fade", [1])[0]
        assert restored >= max([1] + [count for count, age in self.ages.items() if age > 1])
        self.ages = {restored: math.inf}


def change_until_killed(victims, chance):
    """A pause in which the machine held all up counts only briefly towards a change's age."""
    ends = {victim: time.monotonic() + chance.uniform(0.1, 2) for victim in victims}
    while ends:
        began = time.monotonic()
        for victim in ends:
            victim.change(chance)
        time.sleep(chance.uniform(0, 0.03))
        for victim in list(ends):
            victim.grow_older(min(time.monotonic() - began, 0.1))
            if time.monotonic() > ends[victim]:
                victim.daemon.stop(signal.SIGKILL)
                del ends[victim]


def test_after_each_of_fifty_kills_it_plays_with_every_change_older_than_a_second(
        stopped_jack, start_daemon, noise):
    stopped_jack.start(period=1024, synchronous=False)
    chance = random.Random(1)
    # In memory, so that no busy disk decides the outcome. A kill loses nothing that a disk holds.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        victims = [Victim(start_daemon("--state-dir", folder, "--no-connect", name=f"v{n}"), noise)
                   for n in range(5)]
        for _ in range(10):
            change_until_killed(victims, chance)
            for victim in victims:
                victim.daemon.launch()
            for victim in victims:
                victim.come_back()
        for victim in victims:
            assert victim.daemon.stop() == 0
        assert {name.split(".", 1)[1] for name in os.listdir(folder)} == {
            "lock", "previous.yaml", "yaml"}
