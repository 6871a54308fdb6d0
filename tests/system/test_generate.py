"""`texture generate`."""

import numpy as np
import pytest
import soundfile

from programs import analyze, texture

RATE = 24000


def generate(path, kind, *options, seconds=10):
    texture("generate", kind, "-o", path, "-d", seconds, "--rate", RATE, *options)
    return soundfile.read(path, always_2d=True)[0]


def burst_starts(samples):
    """In seconds. Between bursts there is true silence."""
    sounding = np.flatnonzero(samples[:, 0])
    return sounding[np.diff(sounding, prepend=-RATE) > 10] / RATE


@pytest.mark.parametrize("kind, expected, period", [
    ("bursts", "varying-impulsive", 0),
    ("periodic", "repetitive-impulsive", 1 / 10),
    ("helicopter", "repetitive-impulsive", 1 / 12),
    ("rain", "static", 0),
    ("wind", "varying-smooth", 0),
    ("fire", "varying-impulsive", 0),
])
def test_each_kind_has_its_class_and_a_sound_level(tmp_path, kind, expected, period):
    samples = generate(tmp_path / "out.wav", kind)
    assert len(samples) == 10 * RATE and np.abs(samples).max() < 1
    assert -36 < 20 * np.log10(samples.std()) < -14
    described = analyze(tmp_path / "out.wav")
    assert described["class"] == expected
    assert described["period"] == pytest.approx(period, abs=1e-4)


def test_density_and_periodicity_set_the_gaps(tmp_path):
    even = burst_starts(generate(tmp_path / "even.wav", "periodic", "--density", 7))
    assert even == pytest.approx(np.arange(len(even)) / 7, abs=1e-4) and len(even) >= 70
    loose = generate(tmp_path / "loose.wav", "bursts", "--density", 5, seconds=60)
    gaps = np.diff(burst_starts(loose))
    assert 0.099 < gaps.min() < 0.11 and 0.29 < gaps.max() < 0.301
    assert gaps.mean() == pytest.approx(1 / 5, rel=0.05)


@pytest.mark.parametrize("kind, seconds, low_hz, high_hz", [
    ("birds", 2, 700, 11000), ("thunder", 12, 0, 800)])
def test_a_short_file_holds_one_whole_call_or_roll(tmp_path, kind, seconds, low_hz, high_hz):
    for seed in range(6):
        sound = generate(tmp_path / "a.wav", kind, "--random-seed", seed, seconds=seconds)[:, 0]
        assert 0.1 < np.abs(sound).max() < 1 and np.abs(sound[-RATE // 10:]).max() < 1e-4
        power = np.abs(np.fft.rfft(sound)) ** 2
        assert power[low_hz * seconds:high_hz * seconds].sum() > 0.9 * power.sum()


def test_a_seed_names_one_file(tmp_path):
    paths = [tmp_path / f"{i}.flac" for i in range(3)]
    for path, seed in zip(paths, [5, 5, 6]):
        generate(path, "fire", "--random-seed", seed, "--channels", 4, seconds=1.5)
    assert paths[0].read_bytes() == paths[1].read_bytes() != paths[2].read_bytes()


@pytest.mark.parametrize("arguments, status, message", [
    (["snow", "-o", "a.wav"], 2, "fire, birds or thunder"),
    (["rain"], 2, "-o"),
    (["wind", "-o", "a.wav", "--density", "3"], 2, "wind has no events"),
    (["rain", "-o", "a.wav", "--periodicity", "2"], 2, "from 0 to 1"),
    (["rain", "-o", "a.opus", "--rate", "44100"], 1, "48000 Hz, not 44100"),
    (["rain", "-o", "missing/a.wav"], 1, "missing/a.wav"),
])
def test_a_mistake_is_explained_and_leaves_no_file(tmp_path, arguments, status, message):
    assert message in texture("generate", *arguments, status=status, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())
