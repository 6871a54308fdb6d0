"""Targets win at once: in any corpus of unlike files, with every engine that can be steered."""

import numpy as np
import pytest

from mixes import RATE, band_noise, play, write
from sound import assert_unbroken, hum

STEERABLE = [("auto",), ("granular",), ("granular", "granular/select=mfcc"), ("markov",),
             ("layered",), ("cloud",)]


def unlike_files(folder, random):
    """Each in a band of its own, with a level and a length of its own; the darkest first."""
    (folder / "sounds").mkdir()
    lows = np.sort(random.choice([60, 250, 1000, 4000], random.integers(2, 4), replace=False))
    for low, name in zip(lows, random.permutation(list("abc"))):
        write(folder / f"sounds/{name}.wav", band_noise(
            random.uniform(6, 16), low, 2.5 * low, 10 ** random.uniform(-2.5, -1), low))
    return folder / "sounds", lows


def centroid_hz(sound):
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)))) ** 2
    return np.average(np.fft.rfftfreq(len(sound), 1 / RATE), weights=power)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("how", STEERABLE, ids=" ".join)
def test_a_jump_reaches_the_other_file_within_100_ms(how, seed, tmp_path):
    random = np.random.default_rng(seed)
    folder, lows = unlike_files(tmp_path, random)
    times = np.round(2 * np.arange(1, 9) + random.uniform(0, 1, 8), 3)
    steps = [f"{time} {n % 2} {time} {1 - n % 2}" for n, time in enumerate(times)]
    score = f"0 /voice/main/target/centroid/curve 0 0 {' '.join(steps[:4])}\n" + "".join(
        f"{time} /voice/main/target/centroid {1 - n % 2}\n" for n, time in enumerate(times[4:]))
    played, grains, _ = play(tmp_path, folder, *how[1:], engine=how[0], score=score, seconds=18)
    for n, time in enumerate(times):
        assert ((grains[:, 0] >= time - 0.001) & (grains[:, 0] < time + 0.1)).any()
        low = lows[0] if n % 2 else lows[-1]
        for later in 0.25, 0.7:
            heard = centroid_hz(played[round((time + later) * RATE):][:RATE // 5, 0])
            assert low < heard < 3 * low, (time, later)


def pad_score(ranks):
    return "".join(f"{n / 60:.4f} /voice/main/target/energy {rank:.4f}\n"
                   for n, rank in enumerate(ranks))


@pytest.fixture
def crescendo(tmp_path):
    return write(tmp_path / "rising.wav", hum(40, RATE) * np.geomspace(1 / 8, 1, 40 * RATE))


@pytest.mark.parametrize("engine", ["granular", "markov", "cloud"])
def test_a_hand_on_the_pad_is_followed_within_150_ms_without_a_click(engine, crescendo, tmp_path):
    ranks = 0.5 + 0.45 * np.sin(2 * np.pi * np.arange(1200) / 60 / 3)
    played, grains, _ = play(tmp_path, crescendo, engine=engine, score=pad_score(ranks), seconds=20)
    heard = grains[np.searchsorted(grains[:, 0], np.arange(1200) / 60, "right") - 1, 1]
    lags = [np.corrcoef(heard[60 + lag:1100 + lag], ranks[60:1100])[0, 1] for lag in range(60)]
    assert np.argmax(lags) / 60 <= 0.15 and max(lags) > 0.9
    assert engine == "cloud" or np.diff(grains[:, 0]).min() > 0.055
    assert_unbroken(played[RATE // 5:], RATE)


def test_a_target_that_creeps_leaves_the_joins_alone(crescendo, tmp_path):
    counts = [len(play(tmp_path, crescendo, engine="granular", score=pad_score(ranks))[1])
              for ranks in (np.linspace(0.3, 0.6, 1800), [0.45])]
    assert counts[0] == pytest.approx(counts[1], rel=0.15)
