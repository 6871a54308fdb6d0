"""The cloud engine."""

import numpy as np
import pytest
from scipy.signal import welch

from mixes import RATE, band_noise, db, play, write


def tone(hz, seconds=3):
    return 0.1 * np.sin(2 * np.pi * hz * np.arange(seconds * RATE) / RATE)


def cloud(folder, sound, *settings, **options):
    return play(folder, write(folder / "source.wav", sound),
                *(f"cloud/{setting}" if "/" not in setting else setting for setting in settings),
                engine="cloud", **options)


def spectrum(sound):
    return welch(sound, RATE, ("kaiser", 14), 8192, detrend=False)


@pytest.mark.parametrize("density, length", [(20, 0.3), (200, 0.1), (4000, 0.25), (4000, 3)])
def test_the_level_holds_as_density_rises_and_beyond_the_limit(density, length, tmp_path):
    noise = band_noise(8, 100, 8000, 0.05)
    played, grains, said = cloud(tmp_path, noise, f"density={density}", f"length={length}",
                                 "detune=1", seconds=6)
    assert db(played[3 * RATE:].var() / noise.var()) == pytest.approx(0, abs=1)
    assert len(grains) / 6 == pytest.approx(min(density, 1024 / length), rel=0.2)
    assert said.count("thins out") == (density * length > 1024)


def test_onsets_fall_on_their_frames_and_shape_moves_the_peak(tmp_path):
    for shape, peak in (0, 32), (0.5, 800), (1, 1568):
        played, grains, _ = cloud(tmp_path, np.tile([0.1, -0.1], RATE), "density=7", "length=0.05",
                                  "irregularity=0", f"shape={shape}", "spread=0", seconds=2)
        envelope = np.abs(played[:, 0])
        onsets = np.flatnonzero((envelope[1:] > 0) & (envelope[:-1] == 0)) + 1
        assert np.array_equal(onsets[-10:], np.round(np.arange(4, 14) * RATE / 7))
        assert envelope[onsets[-2]:][:1600].argmax() == pytest.approx(peak, abs=2)


@pytest.mark.sanitized
@pytest.mark.parametrize("semitones", [-12, -1, 0.3, 1, 2.8, 5])
def test_a_frozen_tone_keeps_its_pitch_either_way_round_without_aliases(semitones, tmp_path):
    for source_hz in 1000, 0.36 * RATE:
        played = cloud(tmp_path, tone(source_hz), "position=0.5", "spray=0", "density=300",
                       "reverse=0.5", f"/voice/main/pitch={semitones}", seconds=2)[0][:, 0]
        hz, power = spectrum(played[RATE // 2:])
        wanted_hz = source_hz * 2 ** (semitones / 12)
        near = np.abs(hz - wanted_hz) < 150
        if wanted_hz < 0.41 * RATE:
            assert np.average(hz, weights=power) == pytest.approx(wanted_hz, abs=3)
            assert db(power[~near].sum() / power[near].sum()) < -70
        else:  # the tone itself is filtered away, so the rest is held against the source's power
            assert db(power[~near].sum() * hz[1] / tone(source_hz).var()) < -70


@pytest.mark.parametrize("irregularity", [0, 1])
def test_frozen_noise_has_no_buzz(irregularity, tmp_path):
    noise = band_noise(3, 100, 8000, 0.05)
    played = cloud(tmp_path, noise, "position=0.5", "spray=0", "density=200",
                   f"irregularity={irregularity}", seconds=6)[0][RATE:, 0]
    echoes = np.fft.irfft(np.abs(np.fft.rfft(played)) ** 2)
    assert np.abs(echoes[40:RATE // 10]).max() < 0.25 * echoes[0]
    assert db(played.var() / noise.var()) == pytest.approx(0, abs=1.5)


def test_a_reversed_grain_runs_backwards(tmp_path):
    ramp = np.tile([1, -1], RATE) * np.linspace(0, 0.5, 2 * RATE)
    one, other = (cloud(tmp_path, ramp, "density=1", "irregularity=0", "position=0.5", "spray=0",
                        "length=0.5", "spread=0", f"reverse={share}", seconds=2)[0]
                  [RATE:][:RATE // 2, 0] for share in (0, 1))
    assert np.allclose(one, other[::-1], atol=1e-6) and not np.allclose(one, other, atol=1e-3)


def test_the_position_scans_sprays_and_gives_way_to_a_constraint(tmp_path):
    noise = band_noise(10, 100, 8000, 0.05)
    grains = cloud(tmp_path, noise, "position=0.2", "scan=0.5", "spray=0.25", seconds=8)[1]
    strayed = grains[:, 1] + 0.1 - (2 + 0.5 * grains[:, 0])
    assert (strayed.min(), strayed.max()) == pytest.approx((-0.25, 0.25), abs=0.01)
    grains = cloud(tmp_path, noise, "position=0.2", "/corpus/main/region/late=7 9",
                   "constraint/late=1", seconds=2)[1]
    assert grains[:, 1].min() >= 7 and (grains[:, 1] + grains[:, 2]).max() <= 9.001


def test_a_diffuse_cloud_fills_eight_outputs_at_the_sources_level(tmp_path):
    noise = band_noise(10, 100, 8000, 0.05)
    played = cloud(tmp_path, noise, "density=1000", "/voice/main/diffuse=1", seconds=5,
                   more=("--channels", 8))[0]
    assert np.abs(db(played[RATE:].var(axis=0) / noise.var())).max() < 1


def test_a_corpus_on_the_disk_gives_the_same_cloud(tmp_path):
    noise = band_noise(40, 100, 8000, 0.05)
    played = [cloud(tmp_path, noise, seconds=2, more=more)[0] for more in ((), ("--memory", 3))]
    assert np.array_equal(*played)
