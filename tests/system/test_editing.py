"""Finished sound for editors: loops with no seam, and holes filled."""

import resource
import signal
import struct

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, fftconvolve, sosfilt

from mixes import RATE, band_noise, burst, call, db, laid_out, octave_levels, play, read, write
from programs import material, texture


def levels(sound, rate=RATE, seconds=0.05):
    size = round(seconds * rate)
    return db((sound[:len(sound) // size * size] ** 2).reshape(-1, size * sound.shape[1]).mean(1))


def clicks(sound, rate=RATE):
    """What a step leaves above the sound's own band."""
    return np.abs(sosfilt(butter(8, 0.42 * rate, "high", fs=rate, output="sos"), sound, 0)).max(1)


def calls_over_noise():
    return band_noise(20, 100, 1500, 0.05) + laid_out(20, *[
        (time, 0.2 * call(2000 + 50 * time)) for time in (1.5, 4, 7.3, 9, 13.1, 16, 17.7)])


@pytest.mark.parametrize("engine", ["granular", "loop", "markov", "statistical", "ri", "layered",
                                    "scatter", "cloud"])
def test_a_loop_played_twice_has_no_step_or_dip_beyond_those_inside(engine, tmp_path):
    source = write(tmp_path / "source.wav", calls_over_noise())
    settings = ["ri/steps=20"] * (engine == "ri") + ["scatter/interval=0.3"]
    loop = play(tmp_path, source, *settings, engine=engine, seconds=3.21, more=["--loop"])[0]
    plain = play(tmp_path, source, *settings, engine=engine, seconds=6.42)[0]
    assert len(loop) == round(3.21 * RATE)
    twice, settled = np.vstack([loop, loop])[RATE // 50:], plain[RATE // 2:]
    assert np.abs(np.diff(twice, axis=0)).max() <= 1.1 * np.abs(np.diff(plain, axis=0)).max()
    assert clicks(twice)[500:].max() <= 1.5 * clicks(settled)[500:].max()
    assert engine == "scatter" or levels(twice).min() > levels(settled).min() - 1


@pytest.mark.sanitized
@pytest.mark.parametrize("seconds", [0.3, 2, 2.005, 2.0031])
def test_a_hum_keeps_each_partial_whatever_its_phase_at_the_seam(seconds, tmp_path):
    times = np.arange(10 * RATE) / RATE
    hum = sum(0.2 * np.sin(2 * np.pi * hz * times) for hz in (100, 300, 1234))
    loop = play(tmp_path, write(tmp_path / "hum.wav", hum), engine="loop", seconds=seconds,
                more=["--loop"])[0]
    rounds = np.tile(loop, (8, 1))
    for hz in 100, 300, 1234:
        partial = rounds[:, 0] * np.exp(2j * np.pi * hz * np.arange(len(rounds)) / RATE)
        size = 2 * np.abs(fftconvolve(partial, np.hanning(800) / 399.5, "valid"))
        assert 0.2 * 0.7 < size.min() and size.max() < 0.2 * 1.2
    assert clicks(rounds)[500:].max() < 1e-4


def test_a_loop_keeps_a_beat_where_its_length_allows_and_else_says_so(tmp_path):
    ticks = write(tmp_path / "ticks.wav", band_noise(20, 100, 8000, 0.002) + laid_out(20, *[
        (0.1 + n / 2, 0.1 * burst(0.05, n)) for n in range(39)]))
    loop, _, said = play(tmp_path, ticks, seconds=8, more=["--loop"])
    loud = np.flatnonzero(np.abs(np.tile(loop[:, 0], 2)) > 0.05)
    assert np.diff(loud[1:][np.diff(loud) > RATE / 10]) / RATE == pytest.approx(0.5, abs=0.01)
    assert "beat" not in said
    assert "-d 8.000 or -d 8.500" in play(tmp_path, ticks, seconds=8.2, more=["--loop"])[2]


def test_a_scored_loop_keeps_its_timing(tmp_path):
    source = write(tmp_path / "source.wav", band_noise(10, 100, 8000, 0.05))
    score = "0.6 /voice/main/gain -20\n1 /voice/main/gain 0\n"
    loop, plain = (play(tmp_path, source, score=score, seconds=4, more=more)[0]
                   for more in (["--loop"], []))
    assert np.array_equal(loop[RATE // 2:], plain[RATE // 2:])


def fill(source, output, start, end, *more, **options):
    return texture("fill", source, "-o", output, "--from", start, "--to", end, *more, **options)


def likeness(sound, near, rate):
    """The highest correlation of any half second with any of `near`."""
    near = np.diff(near[:, 0])
    powers = fftconvolve(near ** 2, np.ones(rate // 2), "valid") + 1e-12
    return max((fftconvolve(near, piece[::-1], "valid") / np.sqrt(powers * (piece @ piece))).max()
               for piece in np.diff(sound[:, 0])[:7 * (rate // 2)].reshape(7, -1))


def assert_filled(whole, filled, rate, start, end):
    """Against what the recording holds elsewhere."""
    first, last = round((start - 1) * rate), round((end + 1) * rate)
    assert np.array_equal(filled[:first], whole[:first])
    assert np.array_equal(filled[last:], whole[last:])
    inside = filled[first + rate // 2:last - rate // 2]
    assert levels(inside, rate).min() > levels(whole[rate:-rate], rate).min() - 3
    assert clicks(filled, rate)[first:last].max() < 1.5 * clicks(whole, rate)[rate:-rate].max()
    near = np.r_[whole[max(first - 3 * rate, 0):first + rate], whole[last - rate:][:4 * rate]]
    own, ours = (likeness(sound[first + rate:last - rate], near, rate) for sound in (whole, filled))
    assert ours < max(0.8, own + 0.05)


def with_hole(sound, rate, start, end):
    holed = sound.copy()
    holed[round(start * rate):round(end * rate)] = 0
    return holed


@pytest.mark.sanitized
def test_a_fill_fits_two_unlike_edges_and_leaves_out_the_cough(tmp_path):
    tilt = np.linspace(0, 1, 30 * RATE)[:, None]
    whole = 0.1 + band_noise(30, 100, 1000, 0.05, channels=2) * 10 ** -tilt \
        + band_noise(30, 3000, 9000, 0.003, 2, channels=2) * 10 ** tilt
    whole = read(write(tmp_path / "whole.wav", whole))
    write(tmp_path / "cough.wav", whole + laid_out(30, (14, 0.2 * call(500, 2)), gains=(1, 1)))
    fill(tmp_path / "cough.wav", tmp_path / "filled.wav", 13, "0:17")
    filled = read(tmp_path / "filled.wav")
    assert_filled(whole, filled, RATE, 13, 17)
    for second in 13, 16:
        part = slice(second * RATE, (second + 1) * RATE)
        assert np.abs(octave_levels(filled[part]) - octave_levels(whole[part]))[1:7].max() < 2.5
        assert filled[part].mean() == pytest.approx(0.1, abs=0.002)


@pytest.mark.parametrize("start, end", [(0, 2), (8, 99)])
def test_a_hole_at_an_end_is_filled_to_that_end(start, end, tmp_path):
    whole = band_noise(10, 100, 8000, 0.05)
    fill(write(tmp_path / "holed.wav", with_hole(whole, RATE, start, end)), tmp_path / "filled.wav",
         start, end)
    assert np.abs(levels(read(tmp_path / "filled.wav")) - db(0.05 ** 2)).max() < 2


@pytest.mark.parametrize("start, end", [(2.5, 17), (0, 12), (5, 20)])
def test_a_hole_that_is_most_of_the_file_is_filled_with_background(start, end, tmp_path):
    fill(write(tmp_path / "holed.wav", with_hole(calls_over_noise(), RATE, start, end)),
         tmp_path / "filled.wav", start, end)
    inside = read(tmp_path / "filled.wav")[round(start * RATE):end * RATE]
    assert np.abs(levels(inside, seconds=0.2) - db(0.05 ** 2)).max() < 2.5


def test_a_fill_keeps_the_beat(tmp_path):
    whole = band_noise(30, 100, 8000, 0.002) + laid_out(30, *[
        (0.1 + n / 2, 0.1 * burst(0.05, n)) for n in range(59)])
    fill(write(tmp_path / "holed.wav", with_hole(whole, RATE, 12.3, 16.3)), tmp_path / "filled.wav",
         12.3, 16.3)
    loud = np.flatnonzero(np.abs(read(tmp_path / "filled.wav")[:, 0]) > 0.04)
    assert np.diff(loud[1:][np.diff(loud) > RATE / 10]) / RATE == pytest.approx(0.5, abs=0.015)


@pytest.mark.parametrize("name, coding, endian", [
    ("a.wav", "PCM_16", "FILE"), ("a.wav", "PCM_24", "BIG"), ("a.wav", "PCM_32", "FILE"),
    ("a.wav", "PCM_U8", "FILE"), ("a.wav", "DOUBLE", "FILE"), ("a.aiff", "PCM_24", "FILE"),
    ("a.aiff", "FLOAT", "FILE"), ("a.caf", "ULAW", "FILE"), ("a.flac", "PCM_16", "FILE"),
    ("a.flac", "PCM_24", "FILE")])
def test_the_format_and_the_metadata_stay(name, coding, endian, tmp_path):
    source, output = tmp_path / name, tmp_path / f"filled-{name}"
    with soundfile.SoundFile(source, "w", RATE, 2, coding, endian) as file:
        file.title = "Hall, take 3"
        file.write(with_hole(band_noise(8, 100, 8000, 0.1, channels=2), RATE, 3, 4))
    assert fill(source, output, 3, 4).stderr == ""
    with soundfile.SoundFile(output) as file:
        assert (file.title, file.subtype, file.frames) == ("Hall, take 3", coding, 8 * RATE)
    before, after = read(source), read(output)
    changed = np.flatnonzero((before != after).any(axis=1))
    assert 2 * RATE < changed[0] and changed[-1] < 5 * RATE
    assert np.abs(levels(after) - db(0.01)).max() < 2
    if name != "a.flac":
        old, new = (np.frombuffer(path.read_bytes(), np.uint8) for path in (source, output))
        assert np.ptp(np.flatnonzero(old != new)) < len(old) * 3 / 8


def test_what_cannot_be_filled_is_refused_with_its_cause(tmp_path):
    source = write(tmp_path / "a.wav", band_noise(4, 100, 8000, 0.1))
    soundfile.write(tmp_path / "a.ogg", read(source), RATE)
    for arguments, status, cause in [
            ((source, tmp_path / "b.wav", 3, 2), 2, "--to must come after"),
            ((source, tmp_path / "b.wav", 5, 6), 1, "lasts 4.000 s"),
            ((source, tmp_path / "b.wav", 0.5, 3.5), 1, "fill less"),
            ((source, source, 1, 2), 1, "a.wav"),
            ((tmp_path / "a.ogg", tmp_path / "b.ogg", 1, 2), 1, "write a .wav or a .flac")]:
        assert cause in fill(*arguments, status=status).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.ogg", "a.wav"]
    assert "metadata" in fill(tmp_path / "a.ogg", tmp_path / "b.wav", 1, 2).stderr
    assert np.allclose(read(tmp_path / "b.wav")[:RATE // 2], read(tmp_path / "a.ogg")[:RATE // 2])


@pytest.mark.parametrize("name", ["applause.flac", "birds.flac", "cafe.ogg", "crowd.flac",
                                  "engine.flac", "fan.flac", "fire.flac", "rain.ogg", "stream.flac",
                                  "wind.flac"])
def test_a_hole_of_four_seconds_in_a_real_recording(name, tmp_path):
    whole, rate = soundfile.read(material("TEXTURED_RECORDINGS") / name, always_2d=True,
                                 dtype="float32")
    start = len(whole) // rate // 2 - 2
    soundfile.write(tmp_path / "holed.wav", with_hole(whole, rate, start, start + 4), rate, "FLOAT")
    fill(tmp_path / "holed.wav", tmp_path / "filled.wav", start, start + 4)
    assert_filled(whole, read(tmp_path / "filled.wav"), rate, start, start + 4)


def test_a_fill_keeps_each_channel_of_a_file_that_has_its_own_order(tmp_path):
    """Core Audio's MPEG_5_1_C is L C R Ls Rs LFE."""
    source, gains = tmp_path / "a.caf", 0.5 ** np.arange(6)
    whole = band_noise(8, 100, 8000, 0.1, channels=6) * gains
    soundfile.write(source, with_hole(whole, RATE, 3, 4), RATE, "PCM_24")
    data = source.read_bytes()
    layout = b"chan" + struct.pack(">qIII", 12, 123 << 16 | 6, 0, 0)
    source.write_bytes(data[:52] + layout + data[52:])
    fill(source, tmp_path / "b.caf", 3, 4)
    filled = read(tmp_path / "b.caf")
    assert filled[3 * RATE:4 * RATE].std(0) == pytest.approx(0.1 * gains, rel=0.2)
    assert np.abs(filled - whole)[round(2.3 * RATE):round(2.7 * RATE)].max() < 1e-6


def test_a_fill_that_cannot_be_written_says_why_and_leaves_nothing(tmp_path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    soundfile.write(tmp_path / "a.flac", band_noise(8, 100, 8000, 0.1), RATE)
    assert "File too large" in fill(tmp_path / "a.flac", tmp_path / "b.flac", 3, 4, status=1,
                                    preexec_fn=limit_files, restore_signals=False).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.flac"]


def test_a_fill_has_the_level_of_24_bits_in_the_low_bytes_of_32(tmp_path):
    data = (with_hole(band_noise(8, 100, 8000, 0.05), RATE, 3, 4) * 2 ** 23).astype("<i4").tobytes()
    (tmp_path / "a.wav").write_bytes(struct.pack(
        "<4sI8sIHHIIHH4sI", b"RIFF", 36 + len(data), b"WAVEfmt ", 16, 1, 1, RATE, 4 * RATE, 4, 24,
        b"data", len(data)) + data)
    fill(tmp_path / "a.wav", tmp_path / "b.wav", 3, 4)
    assert np.abs(levels(read(tmp_path / "b.wav")) - db(0.05 ** 2)).max() < 2
