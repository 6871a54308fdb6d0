"""A source in which a gap or a click cannot hide, and the check that finds them."""

import numpy as np
import soundfile
from scipy.signal import butter, sosfilt

HUM_RMS = 0.1


def hum(seconds, rate, seed=1):
    """Noise between 200 and 800 Hz, so that any energy high above that is a click."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(seconds * rate))
    hz = np.fft.rfftfreq(seconds * rate, 1 / rate)
    noise = np.fft.irfft(spectrum * ((hz > 200) & (hz < 800)))
    return HUM_RMS * noise / noise.std()


def write_hum(path, seconds=6, rate=48000, seed=1):
    soundfile.write(path, hum(seconds, rate, seed), rate, subtype="FLOAT")
    return path


def assert_unbroken(sound, rate, gaps_allowed=False):
    """For a recording of the hum. One lost frame leaves a click ten times this bound."""
    highs = sosfilt(butter(8, 6000, "high", fs=rate, output="sos"), sound, axis=0)[rate // 50:]
    assert np.abs(highs).max() < HUM_RMS / 500, f"a click at {np.abs(highs[:, 0]).argmax()}"
    if not gaps_allowed:
        blocks = sound[:len(sound) // 480 * 480, 0].reshape(-1, 480)
        assert blocks.std(axis=1).min() > HUM_RMS / 30, "a gap"


def onset(sound):
    """The first frame that is not silent."""
    return np.flatnonzero(np.abs(sound.reshape(len(sound), -1)[:, 0]) > 1e-6)[0]


def write_beeps_in_noise(path, beeps, seconds=8, rate=48000):
    """`beeps` gives the frequency of each by its start. They last 0.3 s."""
    sound = 0.02 * np.random.default_rng(1).standard_normal(seconds * rate)
    time = np.arange(int(0.3 * rate)) / rate
    for start, hz in beeps.items():
        sound[start * rate:][:len(time)] += (0.2 * np.sin(2 * np.pi * hz * time)
                                             * np.sin(np.pi * time / 0.3))
    soundfile.write(path, sound, rate, subtype="FLOAT")
    return path
