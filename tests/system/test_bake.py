"""`texture bake`, and the renders and daemons that play what it has baked."""

import re
import shutil
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from live import end, spawn, wait_until, write_noise
from programs import BUILD, judge, material, texture
from sound import assert_unbroken, write_hum

QUICK = ["--set", "ri/steps=3", "--set", "ri/length=1"]


@pytest.fixture
def source(tmp_path):
    return write_noise(tmp_path / "noise.wav", seconds=3, rate=8000, channels=2)


def blocks_in(cache):
    return {path.name: path.read_bytes() for path in cache.glob("ri/[!.]*")}


def bake(source, cache, *options):
    """Returns how many blocks it baked, and how many it found."""
    done = texture("bake", source, "--cache-dir", cache, *options)
    return tuple(map(int, re.findall(r"\d+", done.stdout)))


def render(source, cache, *options):
    output = cache.with_suffix(".wav")
    texture("render", source, "-e", "ri", "-o", output, "--cache-dir", cache, *options)
    return soundfile.read(output, always_2d=True)[0]


def test_a_bake_makes_just_the_blocks_that_a_render_with_its_seed_plays(source, tmp_path):
    options = ["-d", 5, "--random-seed", -4, *QUICK]
    baked, _ = bake(source, tmp_path / "baked", *options, "--jobs", 3)
    fresh = render(source, tmp_path / "fresh", *options, "--jobs", 1, "--trace", tmp_path / "t.csv")
    assert baked == len((tmp_path / "t.csv").read_text().splitlines()) - 1
    assert blocks_in(tmp_path / "baked").items() <= blocks_in(tmp_path / "fresh").items()
    assert np.array_equal(render(source, tmp_path / "baked", *options), fresh)

    other = render(source, tmp_path / "baked", "-d", 5, "--random-seed", 5, *QUICK)
    assert abs(np.corrcoef(fresh[:, 0], other[:, 0])[0, 1]) < 0.05


def test_a_render_plays_from_the_cache_without_baking(source, tmp_path):
    bake(source, tmp_path / "cache", "-d", 9, *QUICK)
    done = texture("render", source, "-e", "ri", "-d", 3, "--jobs", 1, *QUICK,
                   "-o", tmp_path / "out.wav", "--cache-dir", tmp_path / "cache")
    assert "bake" not in done.stderr


def test_a_second_bake_mends_and_extends_the_first(source, tmp_path):
    cache = tmp_path / "cache"
    first, _ = bake(source, cache, "-d", 3, *QUICK)
    whole = blocks_in(cache)
    damaged = min(whole)
    (cache / "ri" / damaged).write_bytes(whole[damaged][:1000])
    baked, found = bake(source, cache, "-d", 6, *QUICK)
    assert found == first - 1 and baked > 1
    assert whole.items() <= blocks_in(cache).items()


def test_a_bake_interrupted_within_a_block_ends_as_if_it_had_not_been(tmp_path):
    short = tmp_path / "short.wav"
    soundfile.write(short, np.random.default_rng(1).laplace(0, 0.05, 5000), 8000)
    options = ["-d", 0.1, "--set", "ri/steps=3000"]
    cache = tmp_path / "cache"
    process = spawn(BUILD / "texture", "bake", short, "--cache-dir", cache, *options,
                    stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: list(cache.glob("ri*/[!.]*")), "a checkpoint", every=0.002)
    end(process, signal.SIGINT)
    assert "will take about" in process.stderr.read()
    bake(short, cache, *options)
    bake(short, tmp_path / "whole", *options)
    assert blocks_in(cache) == blocks_in(tmp_path / "whole") != {}
    assert not list(cache.glob("ri-unfinished/*"))


@pytest.mark.skipif(not shutil.which("parallel"), reason="needs GNU parallel")
def test_a_bake_of_a_folder_spread_by_gnu_parallel_merges_by_copying(tmp_path):
    folder = tmp_path / "sounds"
    folder.mkdir()
    for seed in range(3):
        write_noise(folder / f"{seed}.wav", seconds=2, rate=8000, seed=seed)
    subprocess.run(
        ["parallel", "--will-cite", "-q", BUILD / "texture", "bake", folder, "-d", "8", *QUICK,
         "--jobs", "1", "--part", "{}/3", "--cache-dir", tmp_path / "part-{}", ":::", *"123"],
        check=True, capture_output=True)
    parts = sorted(tmp_path.glob("part-*"))
    for part in parts:
        shutil.copytree(part, tmp_path / "merged", dirs_exist_ok=True)
    count = sum(len(blocks_in(part)) for part in parts)
    moved = shutil.move(folder, tmp_path / "elsewhere")
    assert bake(moved, tmp_path / "merged", "-d", 8, *QUICK) == (0, count)


@pytest.mark.parametrize("options, status, cause", [
    (["--set", "ri/quality=best"], 1, "paper"),
    (["--set", "ri/step=3"], 1, "ri/steps"),
    (["--set", "ri/quality=paper", "--memory", 50], 1, "may use 50 MB"),
    (["--part", "4/3"], 2, "from 1 to 3"),
    (["--part", "4"], 2, "K/N"),
    (["--voice", "a b"], 2, "--voice"),
])
def test_what_cannot_be_done_is_refused_before_any_baking(source, tmp_path, options, status, cause):
    done = texture("bake", source, "--cache-dir", tmp_path / "cache", *options, status=status)
    assert cause in done.stderr
    assert not blocks_in(tmp_path / "cache")


def test_a_cache_that_cannot_be_written_is_refused_before_any_baking(source):
    done = texture("bake", source, "--set", "ri/quality=paper", "--cache-dir", source, status=1)
    assert "noise.wav" in done.stderr and "will take" not in done.stderr


def test_the_papers_quality_is_mono_below_8_khz_at_the_sources_level(tmp_path):
    hum = write_hum(tmp_path / "hum.wav", seconds=1)
    sound = render(hum, tmp_path / "cache", "-d", 0.8, "--channels", 2, "--set", "fade=0",
                   "--set", "ri/quality=paper", "--set", "ri/steps=2")
    assert np.array_equal(sound[:, 0], sound[:, 1])
    power = np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(sound)))) ** 2
    assert power[len(power) * 2 // 5:].sum() < 1e-4 * power.sum()
    assert np.sqrt((sound ** 2).sum(axis=1).mean()) == pytest.approx(0.12, abs=0.03)


def test_the_sound_is_new_and_has_no_click_at_any_join(tmp_path):
    hum = write_hum(tmp_path / "hum.wav", seconds=3)
    sound = render(hum, tmp_path / "cache", "-d", 4, "--set", "ri/length=1", "--set", "ri/steps=10")
    assert_unbroken(sound[24000:], 48000)
    original = soundfile.read(hum)[0]
    for second in sound[:, 0].reshape(4, -1):
        products = correlate(original, second, "valid") / len(second)
        assert np.abs(products).max() < 0.4 * second.std() * original.std()


def test_a_daemon_bakes_with_progress_and_changes_over_without_a_gap(daemon, tmp_path):
    daemon.osc.ask("/voice/main/ri/length", 1.0)
    daemon.osc.ask("/voice/main/ri/steps", 5)
    watcher = daemon.client()
    watcher.ask("/subscribe", "/voice/main/ri/*")
    daemon.play(write_hum(tmp_path / "hum.wav"))
    finish = daemon.start_recording(3)
    daemon.osc.ask("/voice/main/engine", "ri")
    assert_unbroken(*finish())
    wait_until(lambda: daemon.osc.get("/voice/main/playing") == "ri", "a block", timeout=200)
    watcher.expect("/voice/main/ri/blocks")
    assert "will take about" in daemon.log()


def test_fire_keeps_its_statistics(tmp_path):
    fire, rate = soundfile.read(material("TEXTURED_RECORDINGS") / "fire.flac")
    soundfile.write(tmp_path / "fire.wav", fire[10 * rate:13 * rate].mean(axis=1), rate, "FLOAT")
    render(tmp_path / "fire.wav", tmp_path / "cache", "-d", 12, "--rate", 16000)
    scores = judge("auditory", tmp_path / "fire.wav", tmp_path / "cache.wav")
    assert float(scores.split()[-2]) >= 16
