"""One voice, with a stream of its own in each loudspeaker."""

import itertools

import numpy as np
import pytest
from scipy.signal import correlate

from mixes import RATE, band_noise, call, db, laid_out, play, write
from programs import texture

EIGHT = ("--channels", 8)


def worst_correlation(sound):
    """Of any two channels in any second, at lags within 100 ms."""
    seconds = sound[RATE:len(sound) // RATE * RATE].reshape(-1, RATE, sound.shape[1])
    return max(np.abs(correlate(a, b)[RATE - RATE // 10:RATE + RATE // 10]).max()
               / np.sqrt((a @ a) * (b @ b))
               for second in seconds for a, b in itertools.combinations(second.T, 2))


@pytest.mark.sanitized
@pytest.mark.parametrize("engine", ["granular", "markov", "loop", "statistical"])
def test_no_two_outputs_correlate_and_all_have_the_sources_level(engine, tmp_path):
    rain = band_noise(8, 100, 12000, 0.05, channels=2) * [1, 0.7]
    played, _, _ = play(tmp_path, write(tmp_path / "rain.wav", rain), "diffuse=1", engine=engine,
                        seconds=14, more=EIGHT)
    assert worst_correlation(played) < 0.3
    assert np.abs(db(played[RATE:].var(axis=0) / rain.var())).max() < 0.5


def test_a_gust_passes_through_all_outputs_and_all_follow_a_target(tmp_path):
    times = np.arange(40 * RATE)[:, None] / RATE
    wind = band_noise(40, 100, 4000, 0.03) * 10 ** (0.4 * np.sin(times * 0.5 + np.sin(times / 7)))
    source = write(tmp_path / "wind.wav", wind)
    for settings in [], ["target/energy/curve=0 0 60 1"]:
        played, _, _ = play(tmp_path, source, "diffuse=1", *settings, seconds=60, more=EIGHT)
        levels = db(played.reshape(60, RATE, 8).var(axis=1))
        assert levels.std(axis=0).min() > 3 and np.corrcoef(levels.T).min() > 0.7
    assert np.corrcoef(levels.mean(axis=1), np.arange(60))[0, 1] > 0.9


def test_an_event_comes_from_one_place_and_never_from_the_subwoofer(tmp_path):
    calls = laid_out(12, *[(1 + 2 * n + 0.6 * (n % 2), 0.1 * call(2000)) for n in range(5)])
    source = write(tmp_path / "birds.wav", band_noise(12, 50, 12000, 0.01) + calls)
    played, grains, _ = play(tmp_path, source, "diffuse=1", "/output/8/subwoofer=80",
                             "scatter/interval=2", engine="scatter", seconds=80, more=EIGHT)
    powers = np.array([played[round(time_s * RATE):][:RATE // 3].var(axis=0)
                       for time_s in grains[:-1, 0]])
    assert ((powers > 1e-4 * powers.max(axis=1, keepdims=True)).sum(axis=1) <= 2).all()
    assert set(powers.argmax(axis=1)) == set(range(7))


@pytest.mark.parametrize("engine", ["granular", "markov", "loop"])
def test_separate_voices_start_anywhere(engine, tmp_path):
    source = write(tmp_path / "rain.wav", band_noise(40, 100, 12000, 0.03))
    (tmp_path / "eight.score").write_text(f"0 /corpus/main/load {source}\n" + "".join(
        f"0 /voice/v{n}/engine {engine}\n0 /voice/v{n}/play 1\n" for n in range(8)))
    texture("render", "--score", tmp_path / "eight.score", "-d", 0.1, "-o", tmp_path / "eight.wav",
            "--trace", tmp_path / "eight.csv")
    starts = np.loadtxt(tmp_path / "eight.csv", delimiter=",", skiprows=1, usecols=3)
    assert len(starts) >= 8 and np.ptp(starts) > 15
