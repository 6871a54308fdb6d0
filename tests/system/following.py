"""How closely one sound follows another. The benchmarks use this too."""

import numpy as np
import soundfile
from scipy.stats import spearmanr

from live import write_noise
from programs import texture

ENGINES = ["granular", "markov"]


def levels(sound, rate, frame_s):
    """The RMS of each whole frame of a sound that is frames by channels."""
    length = round(frame_s * rate)
    return np.sqrt(np.mean(sound[:len(sound) // length * length].reshape(
        -1, length * sound.shape[1]) ** 2, axis=1))


def levels_of_file(path, frame_s):
    return levels(*soundfile.read(path, always_2d=True), frame_s)


def render(source, output, engine, *settings, more=(), seed=1, **options):
    sets = [word for setting in settings for word in ("--set", setting)]
    return texture("render", source, "-o", output, "-e", engine, "--random-seed", seed, *sets,
                   *more, **options)


def guide_correlation(source, guide, output, engine, follow=0, seed=1):
    """Of the output's and the guide's levels, by rank, in frames of 100 ms."""
    render(source, output, engine, f'guide/file="{guide}"', "guide/features=energy",
           "guide/strength=1", f"guide/follow={follow}", seed=seed)
    ours, theirs = levels_of_file(output, 0.1), levels_of_file(guide, 0.1)
    assert len(ours) == len(theirs)
    return spearmanr(ours, theirs)[0]


def ramp_correlation(source, output, engine, seed=1):
    """Of the output's level and a ramp of target/energy, by rank, in frames of 1 s."""
    render(source, output, engine, "target/energy/curve=0 0 60 1", "target/strength=1",
           more=("-d", 60), seed=seed)
    return spearmanr(levels_of_file(output, 1), np.arange(60))[0]


def write_swells(path, seconds, period_s, seed=1, rate=48000):
    """Noise that swells and sinks by 30 dB."""
    noise, _ = soundfile.read(write_noise(path, seconds, rate, seed=seed))
    phase = 2 * np.pi * np.arange(len(noise)) / (rate * period_s)
    soundfile.write(path, noise * 10 ** (0.75 * (np.sin(phase) - 1)), rate, subtype="FLOAT")
    return path


def record_following(listener, singer, engine, seconds):
    """Has the singer's bursts of noise guide the listener's swells by way of a JACK input.
    Returns the levels of the two in frames of 5 ms."""
    singer.await_audio()
    listener.await_audio()
    listener.play(write_swells(listener.directory / "swells.wav", 12, 6), engine=engine)
    listener.osc.ask("/voice/main/guide/strength", 1)
    listener.osc.ask("/voice/main/guide/input", 1)
    singer.play(write_noise(singer.directory / "noise.wav"))
    singer.osc.ask("/voice/main/gain/curve", *(
        float(number) for n in range(100)
        for number in (0.83 * n, -45, 0.83 * n, -10, 0.83 * n + 0.4, -10, 0.83 * n + 0.4, -45)))
    listener.jack.tool("jack_connect", f"{singer.name}:out_1", f"{listener.name}:in_1")
    sound, rate = listener.jack.start_recording(
        seconds + 1, f"{singer.name}:out_1", f"{listener.name}:out_1")()
    return levels(sound[rate:, :1], rate, 0.005), levels(sound[rate:, 1:], rate, 0.005)
