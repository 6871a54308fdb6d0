"""The statistical engine and its commands, from outside."""

import json
import time

import numpy as np
import pytest
import soundfile

from live import wait_until, write_noise
from programs import SOURCE, analyze, build_preload, judge, material, texture
from sound import assert_unbroken, write_hum

RATE = 8000
CLASSES = "mean", "variance", "skew", "kurtosis", "C", "modpower", "C1", "C2"


def write_bursts(path, per_second, seconds=6, rate=RATE, seed=1):
    random = np.random.default_rng(seed)
    starts = random.random(seconds * rate) < per_second / rate
    gains = np.convolve(starts, np.exp(-np.arange(rate // 10) / (rate / 60)))[:len(starts)]
    soundfile.write(path, 0.1 * (0.1 + gains) * random.standard_normal(len(starts)), rate, "FLOAT")
    return path


def statistics(*sources):
    return analyze("--statistics", *sources)["statistics"]


def compare(a, b):
    return json.loads(texture("compare", "--json", a, b).stdout)


def test_a_model_file_plays_like_its_source_without_it(tmp_path):
    source = write_bursts(tmp_path / "source.wav", 12)
    texture("model", source, "-o", tmp_path / "bursts.model")
    moved = source.rename(tmp_path / "moved.wav")
    texture("render", tmp_path / "bursts.model", "-o", tmp_path / "out.wav", "-d", 10.2,
            "--rate", RATE, "--channels", 1, "--set", "statistical/drift=0")
    figures = compare(moved, tmp_path / "out.wav")
    assert figures["snr_db"]["average"] > 20
    assert abs(figures["level_db"]) < 1


def test_band_paper_makes_nothing_above_10_khz_and_full_does(tmp_path):
    source = write_noise(tmp_path / "noise.wav", seconds=1, rate=32000)
    for band, share in ("paper", 0), ("full", 5 / 16):
        texture("render", source, "-o", tmp_path / "out.wav", "-d", 2, "-e", "statistical",
                "--set", f"statistical/band={band}", "--jobs", 1)
        power = np.abs(np.fft.rfft(soundfile.read(tmp_path / "out.wav")[0][:64000])) ** 2
        assert power[2 * 11000:].sum() / power.sum() == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("seconds, gain, reason", [(3, 0, "silent"), (0.9, 0.1, "one second")])
def test_a_silent_or_short_source_is_refused(tmp_path, seconds, gain, reason):
    source, out = tmp_path / "source.wav", tmp_path / "out.wav"
    soundfile.write(source, gain * np.sin(np.arange(int(seconds * RATE))), RATE)
    for command in (("render", source, "-o", out, "-e", "statistical"), ("compare", source, source),
                    ("model", source, "-o", out), ("analyze", "--statistics", source)):
        assert reason in texture(*command, status=1).stderr.replace(str(tmp_path), "")
        assert not out.exists()


def test_a_damaged_model_is_refused_and_a_source_is_never_overwritten(tmp_path):
    damaged = tmp_path / "damaged.model"
    damaged.write_text((SOURCE / "tests/samples/version-1.model").read_text()[:3000])
    refusal = texture("render", damaged, "-o", tmp_path / "out.wav", status=1).stderr
    assert "damaged.model: the model is damaged" in refusal
    source = write_bursts(tmp_path / "source.wav", 5, seconds=2)
    assert "would be lost" in texture("model", source, "-o", source, status=1).stderr
    assert soundfile.info(source).duration == 2


def test_compare_tells_level_and_ignores_it_in_the_statistics(tmp_path):
    source = write_bursts(tmp_path / "a.wav", 8, seconds=3)
    soundfile.write(tmp_path / "b.wav", soundfile.read(source)[0] / 2, RATE, "FLOAT")
    figures = compare(source, tmp_path / "b.wav")
    assert figures["level_db"] == pytest.approx(-6.02, abs=0.05)
    assert figures["spectrum_db"] < 0.1 and figures["jump_ratio"] == pytest.approx(1, abs=0.02)
    assert min(figures["snr_db"][name] for name in CLASSES) > 80


def test_components_order_sounds_by_density(tmp_path):
    sources = [write_bursts(tmp_path / f"{n}.wav", 3 * 5 ** n, 3, seed=n) for n in range(4)]
    first = statistics(*sources)["components"][0]
    steps = np.diff(first["scores"])
    assert (steps > 0).all() or (steps < 0).all()
    assert first["explained"] > 0.6


def test_noise_is_as_even_as_pink_noise_and_a_pulse_that_comes_and_goes_is_not(tmp_path):
    noise = write_noise(tmp_path / "noise.wav", seconds=8, rate=RATE)
    seconds = np.arange(8 * RATE) / RATE
    gate = 1 - 0.9 * (seconds % 4 < 2) * (seconds * 12 % 1 < 0.5)
    soundfile.write(tmp_path / "uneven.wav", soundfile.read(noise)[0] * gate, RATE, "FLOAT")
    even, uneven = (source["homogeneity"][2]["ratio"]
                    for source in statistics(noise, tmp_path / "uneven.wav")["sources"])
    assert 0.6 < even < 1.6 and uneven > 5


@pytest.mark.parametrize("name", ["applause.flac", "fan.flac"])
def test_the_measurement_agrees_with_the_judge_in_every_class(name, tmp_path):
    sound, rate = soundfile.read(material("TEXTURED_RECORDINGS") / name, frames=300_000)
    source = tmp_path / "start.wav"
    soundfile.write(source, sound, rate, "FLOAT")
    theirs = json.loads(judge("auditory", "--json", source))
    ours = statistics(source)["sources"][0]
    for which in (*CLASSES, "power"):
        wanted = np.array(theirs[which])
        assert np.sum((wanted - ours[which]) ** 2) < 1e-5 * np.sum(wanted ** 2), which


def test_a_voice_switches_among_all_engines_unbroken_even_with_the_workers_held_up(
        jack, start_daemon, tmp_path):
    library, hold = build_preload("slow_workers", tmp_path), tmp_path / "hold"
    daemon = start_daemon(env={"LD_PRELOAD": library, "HOLD_FILE": hold})
    daemon.await_audio()
    daemon.play(write_hum(tmp_path / "hum.wav"))
    daemon.osc.ask("/voice/main/fade", 0.1)
    daemon.osc.ask("/record/start", "take.wav")

    def peek(address):
        """Unlike get(), this does not wait for the workers."""
        daemon.osc.send("/get", address)
        return daemon.osc.expect(address)[0]

    def switch(engine, *playing):
        daemon.osc.send("/voice/main/engine", engine)
        time.sleep(0.3)
        wait_until(lambda: peek("/voice/main/playing") in playing, engine)

    for engine in "statistical", "loop", "statistical", "markov", "statistical":
        switch(engine, engine)
    hold.touch()
    try:
        starved = peek("/status/starved")
        daemon.osc.send("/voice/main/statistical/density", 0.5)
        wait_until(lambda: peek("/status/starved") > starved + 1, "two replays")
        switch("ri", "ri", "granular")
        switch("granular", "granular")
        switch("statistical", "granular")
    finally:
        hold.unlink()
    switch("statistical", "statistical")
    daemon.osc.ask("/record/stop")
    assert_unbroken(*soundfile.read(daemon.record_dir / "take.wav", always_2d=True))
