"""`texture render`, as a user runs it."""

import csv
import os
import pty
import re
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile

from programs import BUILD, SOURCE, material, texture

pytestmark = pytest.mark.sanitized

RATE = 22050


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples), axis=0))


@pytest.fixture
def noise(tmp_path):
    """Six seconds of stereo noise, 6 dB softer on the right."""
    path = tmp_path / 'Régen, "soft".WAV'
    samples = np.random.default_rng(1).normal(0, 0.1, (6 * RATE, 2)) * [1, 0.5]
    soundfile.write(path, samples, RATE, "FLOAT", format="WAV")
    return path


def render(folder, *arguments):
    texture("render", "-o", folder / "out.wav", *arguments)
    return soundfile.read(folder / "out.wav", always_2d=True)


def test_it_keeps_the_rate_channels_and_level_of_the_source(tmp_path, noise):
    samples, rate = render(tmp_path, noise, "-d", 20)
    assert (rate, samples.shape) == (RATE, (20 * RATE, 2))
    assert decibels(samples) == pytest.approx([-20, -26.02], abs=0.15)


def test_options_choose_the_rate_channels_and_settings(tmp_path, noise):
    samples, rate = render(
        tmp_path, noise, "-d", "4,5", "--rate", 48000, "--channels", 4,
        "--set", "outputs=4 3", "--set", "/master/gain=-10",
    )
    assert (rate, samples.shape) == (48000, (216000, 4))
    assert not samples[:, :2].any()
    assert decibels(samples[48000:, 2:]) == pytest.approx([-36.2, -30.2], abs=0.3)


def test_a_seed_gives_the_same_bytes_and_another_seed_does_not(tmp_path, noise):
    def bytes_for(*arguments):
        render(tmp_path, noise, "-d", 5, *arguments)
        return (tmp_path / "out.wav").read_bytes()

    first = bytes_for("--random-seed", 7, "--jobs", 1, "--cache-dir", tmp_path / "cache")
    assert bytes_for("--random-seed", 7, "--jobs", 3, "--cache-dir", tmp_path / "cache") == first
    assert bytes_for("--random-seed", 8) != first


def test_the_trace_says_where_each_sample_came_from(tmp_path, noise):
    samples, _ = render(tmp_path, noise, "-d", 10, "--trace", tmp_path / "trace.csv")
    source, _ = soundfile.read(noise)
    with open(tmp_path / "trace.csv", newline="", encoding="utf-8") as file:
        reader = csv.DictReader(file)
        rows = list(reader)
    assert reader.fieldnames == ["time", "voice", "file", "position", "duration"]
    assert {(row["voice"], row["file"]) for row in rows} == {("main", str(noise))}
    assert len(rows) > 5
    for row, following in zip(rows, rows[1:]):
        start, position, length = (
            round(float(row[key]) * RATE) for key in ("time", "position", "duration")
        )
        assert start + length == round(float(following["time"]) * RATE)
        assert np.array_equal(samples[start + length - 1], source[position + length - 1])


def test_a_score_sets_the_length_and_acts_on_time(tmp_path, noise):
    score = tmp_path / "piece.score"
    score.write_text(f"0 /corpus/c/load '{noise.name}'\n0 /voice/c/fade 0\n"
                     "1 /voice/c/play 1\n2 /voice/c/play 0\n3\n", encoding="utf-8")
    samples, rate = render(tmp_path, "--score", score)
    sounding = np.flatnonzero(samples[:, 0]) / rate
    assert len(samples) == 3 * rate
    assert (sounding[0], sounding[-1]) == pytest.approx((1, 2.01), abs=0.001)


@pytest.mark.parametrize("arguments, status, reason", [
    (["--set", "gian=-6"], 1, "the nearest is /voice/main/gain"),
    (["--set", "gain"], 2, "ADDRESS=VALUES"),
    (["-e", "diesel"], 1, "auto, granular"),
    (["-d", "long"], 2, "-d takes a number"),
    (["--rate", "44.1"], 2, "a whole number of Hz from 8000 to 384000"),
    (["--wobbly"], 2, "no option --wobbly\nTry 'texture render --help'"),
    (["--seed=3"], 2, "the nearest is --random-seed"),
    (["--chanels", "2"], 2, "the nearest is --channels"),
    (["--set", "gain/curve=0", "-40", "5", "0"], 2, "several values need quotes"),
    (["--trace", "out.wav"], 2, "would replace the sound"),
    (["missing.flac"], 1, "missing.flac: No such file"),
    (["--score", "missing.score"], 1, "missing.score: No such file"),
    (["-o", "out.doc"], 1, ".flac"),
    (["-o", "nowhere/out.wav"], 1, "nowhere/out.wav: No such file"),
])
def test_a_mistake_is_named_and_leaves_the_old_file(tmp_path, noise, arguments, status, reason):
    (tmp_path / "out.wav").write_text("old")
    done = texture("render", noise, "-o", "out.wav", *arguments, status=status, cwd=tmp_path)
    assert reason in done.stderr
    assert sorted(os.listdir(tmp_path)) == [noise.name, "out.wav"]
    assert (tmp_path / "out.wav").read_text() == "old"


def test_what_cannot_have_been_meant_is_rendered_with_a_remark(tmp_path, noise):
    def remarks(*arguments):
        said = texture("render", "-o", "out.wav", "-d", 0.5, *arguments, cwd=tmp_path).stderr
        return [line.removeprefix("texture: ") for line in said.splitlines() if "auto" not in line]

    assert remarks(
        noise, "--set", "gain=-6 100", "--set", "granular/length=200",
        "--set", "pan/curve=0 -1 5 45", "--set", "statistical/density=1",
    ) == [
        "--set granular/length=200: it runs from 0.02 to 8 s, so 200 counts as 8",
        "--set pan/curve=0 -1 5 45: it runs from -1 to 1, so 45 counts as 1",
        "--set statistical/density=1 did nothing, since the engine was granular; "
        "add -e statistical",
    ]
    assert remarks("--set", "/voice/bed/play=1") == [
        "out.wav is silent", "voice bed: waiting for its corpus"]


@pytest.mark.parametrize("command", ["render", "analyze", "compare", "model", "bake", "generate",
                                     "split", "fill"])
def test_the_man_page_has_every_option_that_help_lists(command):
    shown = texture("help", command).stdout
    assert shown == texture(command, "--help").stdout
    rows = re.findall(r"^  (?:(-\w), |    )(--\S+).*?  +(?=\S)", shown, re.MULTILINE)
    assert len(rows) >= 2
    page = (SOURCE / "docs/texture.1").read_text().replace("\\-", "-")
    assert [name for letter, name in rows if (letter or name) not in page] == []


def test_a_source_is_never_replaced(tmp_path, noise):
    before = noise.read_bytes()
    for arguments in ([noise, "-o", noise], [tmp_path, "-o", noise],
                      [noise, "-o", tmp_path / "out.wav", "--trace", noise]):
        assert "one of the sources" in texture("render", *arguments, status=1).stderr
    (tmp_path / "other.flac").touch()
    done = texture("model", noise, "-o", tmp_path / "other.flac", status=1)
    assert "is a sound, and would be lost" in done.stderr
    assert noise.read_bytes() == before


def test_running_out_of_room_leaves_no_file(tmp_path, noise):
    done = texture(
        "render", noise, "-o", tmp_path / "out.wav", status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)),
    )
    assert "out.wav" in done.stderr
    assert os.listdir(tmp_path) == [noise.name]


def test_a_terminal_shows_progress_and_an_interrupt_leaves_no_file(tmp_path, noise):
    ours, theirs = pty.openpty()
    command = [BUILD / "texture", "render", noise, "-o", tmp_path / "out.ogg", "-d", "1e6"]
    with subprocess.Popen(command, stderr=theirs) as process:
        os.close(theirs)
        shown, deadline = b"", time.monotonic() + 60
        while b"rendering   0%" not in shown and time.monotonic() < deadline:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    assert b"rendering   0%" in shown
    assert process.returncode == 1
    assert os.listdir(tmp_path) == [noise.name]


def test_every_real_recording_renders_at_its_own_rate(tmp_path):
    paths = [path for path in material("TEXTURED_RECORDINGS").iterdir() if path.suffix != ".md"]
    assert paths
    for path in paths:
        samples, rate = render(tmp_path, path, "-d", 5)
        source = soundfile.info(path)
        assert (rate, samples.shape[1]) == (source.samplerate, source.channels)
        assert 0 < np.abs(samples).max() <= 1
