"""Sounds made of known parts, and ways to read a render back."""

import csv

import numpy as np
import soundfile
from scipy.signal import butter, sosfilt, welch

from programs import texture

RATE = 32000


def band_noise(seconds, low_hz, high_hz, rms, seed=1, channels=1):
    white = np.random.default_rng(seed).standard_normal((round(seconds * RATE), channels))
    noise = sosfilt(butter(2, (low_hz, high_hz), "band", fs=RATE, output="sos"), white, axis=0)
    return rms * noise / noise.std()


def call(hz, seconds=0.4, rise=1.3):
    """A gliding tone and its second harmonic, with an RMS of 1."""
    times = np.arange(round(seconds * RATE)) / RATE
    phase = 2 * np.pi * np.cumsum(hz * rise ** (times / seconds)) / RATE
    tone = (np.sin(phase) + 0.4 * np.sin(2 * phase)) * np.sin(np.pi * times / seconds) ** 0.5
    return tone / tone.std()


def strike(hz, seconds=1.2):
    """A chime, with an RMS of 1."""
    times = np.arange(round(seconds * RATE)) / RATE
    tone = sum(np.sin(2 * np.pi * hz * ratio * times) * np.exp(-4 * ratio ** 0.5 * times)
               for ratio in (1, 2.76, 5.4))
    return tone / tone.std()


def burst(seconds, seed, low_hz=200, high_hz=12000):
    """Noise that starts at once and dies away by 35 dB, with an RMS of 1."""
    noise = band_noise(seconds, low_hz, high_hz, 1, seed)[:, 0]
    noise *= np.exp(-4 * np.arange(len(noise)) / len(noise))
    return noise / noise.std()


def laid_out(seconds, *timed, gains=(1,)):
    """Each (time, sound) in its place, on channels with these gains."""
    sound = np.zeros(round(seconds * RATE))
    for time_s, part in timed:
        sound[round(time_s * RATE):][:len(part)] += part
    return sound[:, None] * gains


def write(path, sound):
    soundfile.write(path, sound, RATE, subtype="FLOAT")
    return path


def read(path):
    return soundfile.read(path, always_2d=True)[0]


def db(ratio):
    return 10 * np.log10(ratio)


def octave_levels(sound):
    hz, power = welch(sound, RATE, nperseg=2048, axis=0)
    return db(np.array([power[(hz >= low) & (hz < 2 * low)].sum()
                        for low in 62.5 * 2 ** np.arange(8)]))


def play(folder, source, *settings, engine="auto", seconds=30, score=None, more=()):
    """Returns the samples, the trace's rows of (time, position, duration), and what was said."""
    words = [word for setting in settings for word in ("--set", setting)]
    if score:
        (folder / "played.score").write_text(score)
        words += ["--score", folder / "played.score"]
    done = texture("render", source, "-o", folder / "played.wav", "-e", engine, "-d", seconds,
                   "--trace", folder / "played.csv", *words, *more)
    with open(folder / "played.csv") as file:
        rows = [(row["time"], row["position"], row["duration"]) for row in csv.DictReader(file)]
    return read(folder / "played.wav"), np.array(rows, float).reshape(-1, 3), done.stderr
