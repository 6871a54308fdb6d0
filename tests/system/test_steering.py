"""Constraints, targets and guides, as a user of the programs meets them."""

import csv
from pathlib import Path

import numpy as np
import pytest
import soundfile

from following import (ENGINES, guide_correlation, ramp_correlation, record_following, render,
                       write_swells)
from live import wait_until
from programs import SOURCE, material

each_engine = pytest.mark.parametrize("engine", ENGINES)


@pytest.fixture
def swells(tmp_path):
    return write_swells(tmp_path / "swells.wav", 12, 5, rate=16000)


def positions_heard(trace, start_s, end_s):
    """Where in the source the output is, every 10 ms, from one crossfade after `start_s` on."""
    with open(trace) as file:
        grains = np.array([(row["time"], row["position"]) for row in csv.DictReader(file)], float)
    times = np.arange(start_s + 0.0301, end_s, 0.01)
    sounding = grains[np.searchsorted(grains[:, 0], times) - 1]
    return sounding[:, 1] + times - sounding[:, 0]


def within(positions, *stretches):
    return np.any([(positions >= start) & (positions <= end) for start, end in stretches], axis=0)


@each_engine
def test_figure_1_plays_a_twice_and_nowhere_else_and_b_at_least_twice(engine, swells, tmp_path):
    trace = tmp_path / "trace.csv"
    render(swells, tmp_path / "out.wav", engine,
           more=("-d", 100, "--score", SOURCE / "config/figure-1.score", "--trace", trace))
    a, b = [(1, 2.5), (7, 8.5)], [(4, 5.5)]
    for plateau in (6, 9), (24, 27):
        assert within(positions_heard(trace, *plateau), *a).all()
    for elsewhere in (0, 5), (10, 23), (28, 100):
        assert not within(positions_heard(trace, *elsewhere), *a).any()
    for plateau in (14, 17), (32, 35):
        assert within(positions_heard(trace, *plateau), *b).all()
    assert 0 < within(positions_heard(trace, 38, 100), *b).mean() < 0.5


def test_auto_is_steered_by_a_label_beside_the_sound(swells, tmp_path):
    swells.with_suffix(".txt").write_text("3.0\t6.0\tlull\n")
    trace = tmp_path / "trace.csv"
    render(swells, tmp_path / "out.wav", "auto", "constraint/lull=1",
           more=("-d", 10, "--trace", trace))
    assert within(positions_heard(trace, 0, 10), (3, 6)).all()


@pytest.mark.parametrize("settings, words", [
    (["constraint/gust=1", "constraint/lull=1"], ["gust", "lull"]),
    (["constraint/gusts=1"], ["gusts"]),
    (["guide/file=missing.wav"], ["missing.wav"]),
])
def test_a_render_that_cannot_be_as_asked_fails_and_says_why(settings, words, swells, tmp_path):
    swells.with_suffix(".txt").write_text("0\t2\tgust\n3\t6\tlull\n")
    done = render(swells, tmp_path / "out.wav", "markov", *settings, more=("-d", 1), status=1)
    assert all(word in done.stderr for word in words)
    assert not (tmp_path / "out.wav").exists()


def test_a_file_of_a_folder_can_be_left_out_by_its_name(tmp_path):
    folder = tmp_path / "sounds"
    folder.mkdir()
    for seed, name in enumerate(["calm", "gale", "squall"]):
        write_swells(folder / f"{name}.wav", 4, 3, seed=seed, rate=16000)
    trace = tmp_path / "trace.csv"
    render(folder, tmp_path / "out.wav", "markov", "constraint/gale=-1",
           more=("-d", 60, "--trace", trace))
    with open(trace) as file:
        heard = {Path(row["file"]).stem for row in csv.DictReader(file)}
    assert heard == {"calm", "squall"}


def test_without_a_duration_a_render_lasts_as_long_as_its_guide(swells, tmp_path):
    guide = write_swells(tmp_path / "guide.wav", 7, 1.1, seed=2, rate=22050)
    assert guide_correlation(swells, guide, tmp_path / "out.wav", "auto") >= 0.9
    assert soundfile.info(tmp_path / "out.wav").duration == 7


@each_engine
@pytest.mark.parametrize("guide, follow, least", [
    ("waves.flac", 0, 0.9), ("guide-voice.ogg", 0, 0.8),
    ("waves.flac", 1, 0.95), ("guide-voice.ogg", 1, 0.95),
])
def test_real_wind_follows_a_real_guide(engine, guide, follow, least, tmp_path):
    folder = material("TEXTURED_RECORDINGS")
    assert guide_correlation(folder / "wind.flac", folder / guide, tmp_path / "out.wav", engine,
                             follow) >= least


@each_engine
def test_real_wind_follows_a_ramp_of_energy(engine, tmp_path):
    wind = material("TEXTURED_RECORDINGS") / "wind.flac"
    assert ramp_correlation(wind, tmp_path / "out.wav", engine) >= 0.9


@each_engine
def test_the_output_follows_a_signal_at_a_jack_input(engine, daemon, start_daemon):
    guide, output = record_following(daemon, start_daemon(name="singer"), engine, 4)
    loud = guide > np.sqrt(np.percentile(guide, 20) * np.percentile(guide, 80))
    # How soon it follows is for the benchmark: on a busy machine it may be a third of a second.
    contrasts = [np.median(np.roll(output, -lag)[loud]) / np.median(np.roll(output, -lag)[~loud])
                 for lag in range(0, 70, 5)]
    assert 20 * np.log10(max(contrasts)) > 15

    daemon.jack.tool("jack_disconnect", "singer:out_1", "textured:in_1")
    sound, _ = daemon.record(1)
    assert 0 < np.median(np.abs(sound[:, 0])) < np.percentile(output, 80) / 4
    assert daemon.osc.get("/voice/main/guide/input") == 1


def test_steering_outlives_a_restart_with_a_changed_folder_and_a_scene(start_daemon, tmp_path):
    folder = tmp_path / "sounds"
    folder.mkdir()
    guide = write_swells(folder / "b.wav", 4, 3, rate=16000)
    daemon = start_daemon()
    daemon.osc.ask("/corpus/main/load", folder)
    daemon.osc.ask("/corpus/main/region/gust", 1.0, 2.5)
    steering = {"constraint/gust": 1, "target/centroid": 0.25, "guide/file": str(guide),
                "guide/features": "flux"}
    for leaf, value in steering.items():
        daemon.osc.ask(f"/voice/main/{leaf}", value)
    daemon.osc.ask("/scene/steered/store")
    assert daemon.stop() == 0

    write_swells(folder / "a.wav", 2, 3, rate=16000)
    daemon.start()
    wait_until(lambda: daemon.osc.get("/corpus/main/status") == "ready", "the load")
    assert daemon.osc.get("/corpus/main/region/gust") == [3, 4.5]
    assert {leaf: daemon.osc.get(f"/voice/main/{leaf}") for leaf in steering} == steering

    daemon.osc.ask("/voice/main/constraint/gust", -1)
    daemon.osc.ask("/voice/main/target/clear")
    daemon.osc.ask("/voice/main/guide/clear")
    daemon.osc.ask("/scene/steered/fade", 0)
    daemon.osc.ask("/scene/steered/recall")
    assert {leaf: daemon.osc.get(f"/voice/main/{leaf}") for leaf in steering} == steering
