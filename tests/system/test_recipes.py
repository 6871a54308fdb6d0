"""Runs the commands of docs/recipes.md as they stand there."""

import re
import shlex

import numpy as np
import pytest

from live import strongest_hz, write_tone
from mixes import RATE, band_noise, burst, call, db, laid_out, read, write
from programs import SOURCE, texture

FLOOR = 0.01


def commands(heading):
    page = (SOURCE / "docs/recipes.md").read_text()
    block = re.search(f"## {heading}\n.*?```sh\n(.*?)```", page, re.DOTALL)[1]
    return [shlex.split(line)[1:] for line in block.splitlines()]


def cook(heading, folder, sound):
    [words] = commands(heading)
    write(folder / words[1], sound)
    texture(*words, cwd=folder)
    return read(folder / words[words.index("-o") + 1])


def room(seconds, *timed):
    return band_noise(seconds, 60, 10000, FLOOR) + laid_out(seconds, *timed)


def levels(sound, seconds=0.1):
    return db(sound.reshape(-1, round(seconds * RATE)).var(axis=1) / FLOOR ** 2)


def test_room_tone(tmp_path):
    words = [(n + 0.4 * (n % 3), 0.1 * call(180 + 20 * (n % 5), 0.35)) for n in range(1, 18)]
    tone = cook("Room tone from under speech", tmp_path, room(20, *words))
    assert len(tone) == 120 * RATE and np.abs(levels(tone)[1:]).max() < 2


def test_a_loop(tmp_path):
    loop = cook("A loop for a game", tmp_path, room(10))
    assert len(loop) == 30 * RATE
    assert np.abs(levels(np.roll(loop, RATE // 200), 0.01)).max() < 2


def test_taking_a_voice_out(tmp_path):
    street = room(40, (12.5, 0.1 * call(200, 2)))
    clean = cook("Taking a voice out of an ambience", tmp_path, street)
    assert np.abs(levels(clean)).max() < 1


def test_rare_thunder(tmp_path):
    rolls = [(at, 0.15 * burst(3, at, 40, 900)) for at in (4, 15, 24)]
    night = levels(cook("Thunder every five minutes", tmp_path, room(30, *rolls)), 1)
    loud = np.flatnonzero(night > 6)
    assert 2 <= 1 + (np.diff(loud) > 20).sum() <= 4
    assert np.median(night) == pytest.approx(0, abs=1)


def test_a_frozen_cloud(jack, start_daemon, tmp_path):
    singer = start_daemon(write_tone(tmp_path / "tone.wav", 440), "--no-connect", name="singer")
    daemon = start_daemon("--no-connect")
    singer.await_sound()
    daemon.await_audio()
    jack.tool("jack_connect", "singer:out_1", "textured:in_1")
    singer.record(3)  # as much of JACK's time as the capture needs
    for words in commands("A frozen cloud from a microphone"):
        daemon.ctl(*words)
    singer.stop()
    daemon.await_sound("ice")
    sound, rate = daemon.record(1)
    assert strongest_hz(sound, rate) == pytest.approx(440, abs=8)
