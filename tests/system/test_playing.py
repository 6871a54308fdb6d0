"""What comes out of the daemon's JACK ports."""

import os
import subprocess
import time

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from live import strongest_hz, wait_until, write_noise, write_tone
from osc import bundle, message
from programs import BUILD, SOURCE, texture
from sound import HUM_RMS, assert_unbroken, onset, write_hum


def likeness(piece, source):
    """The highest normalised correlation of a piece with any stretch of the source."""
    energies = np.cumsum(source**2)
    energies = energies[len(piece) - 1:] - np.append(0, energies[:-len(piece)])
    return np.max(correlate(source, piece, "valid") / np.sqrt(energies * np.sum(piece**2)))


def by_texturectl(daemon, path):
    daemon.ctl("load", "bed", path.name, cwd=path.parent)
    daemon.ctl("set", "/voice/bed/fade", 0.02)
    daemon.ctl("play", "bed", "bed", "granular")


def by_oscsend(daemon, path):
    for words in (["/corpus/bed/load", "s", path], ["/voice/bed/fade", "f", "0.02"],
                  ["/voice/bed/engine", "s", "granular"], ["/voice/bed/corpus", "s", "bed"],
                  ["/voice/bed/play", "i", "1"]):
        subprocess.run(["oscsend", "127.0.0.1", str(daemon.port), *words], check=True)


@pytest.mark.parametrize("drive", [by_texturectl, by_oscsend])
def test_the_source_is_heard_without_gap_or_click_while_another_corpus_loads(
        daemon, tmp_path, drive):
    (tmp_path / "elsewhere").mkdir()
    source = write_hum(tmp_path / "elsewhere/hum.wav")
    long = write_noise(tmp_path / "long.wav", seconds=60, rate=44100, seed=len(drive.__name__))
    drive(daemon, source)
    daemon.await_sound("bed")
    finish = daemon.start_recording(3)
    daemon.ctl("load", "other", long)
    sound, rate = finish()

    assert_unbroken(sound, rate)
    hum = soundfile.read(source)[0]
    pieces = sound[:len(sound) // 4800 * 4800, 0].reshape(-1, 4800)
    # Within a crossfade two stretches sound at once; a grain is alone for over half its time.
    assert np.mean([likeness(piece, hum) > 0.99 for piece in pieces]) > 0.4
    assert daemon.osc.get("/corpus/other/duration") == pytest.approx(60, abs=0.01)


def test_440_hz_recorded_at_44100_plays_at_440_hz_on_a_48000_server(jack, start_daemon, tmp_path):
    daemon = start_daemon(write_tone(tmp_path / "tone.wav", 440, rate=44100))
    daemon.await_sound()
    sound, rate = daemon.record(1)
    assert rate == 48000 == daemon.osc.get("/status/rate")
    assert strongest_hz(sound, rate) == pytest.approx(440, abs=2)


START = [("/random-seed", 7), ("/voice/main/engine", "granular"), ("/voice/main/fade", 0.0625),
         ("/voice/main/corpus", "main"), ("/voice/main/play", 1), ("/voice/main/gain", -9.0, 1.5)]


def send_start(daemons, ahead_s):
    packet = bundle(time.time() + ahead_s, *(message(*each) for each in START))
    for daemon in daemons:
        daemon.osc.send_packet(packet)


def test_a_time_tagged_bundle_gives_the_same_samples_live_as_offline(daemon, tmp_path):
    source = write_noise(tmp_path / "noise.wav", seconds=8, channels=2)
    score = tmp_path / "score.txt"
    score.write_text(f"0 /corpus/main/load {source}\n"
                     + "".join(f"0.5 {' '.join(map(str, each))}\n" for each in START))
    texture("render", "--score", score, "-o", tmp_path / "offline.wav", "-d", 4,
            "--rate", 48000, "--channels", 2)
    offline = soundfile.read(tmp_path / "offline.wav", dtype="float32")[0]

    daemon.osc.ask("/corpus/main/load", source)
    daemon.osc.ask("/record/start", "live.wav")
    send_start([daemon], 1)
    wait_until(lambda: soundfile.info(daemon.record_dir / "live.wav").duration > 4, "4 s of sound")
    daemon.osc.ask("/record/stop")
    live = soundfile.read(daemon.record_dir / "live.wav", dtype="float32")[0]

    frames = 2 * 48000
    assert np.array_equal(live[onset(live):][:frames], offline[onset(offline):][:frames])


def test_two_daemons_with_one_seed_and_one_bundle_play_the_same_within_a_period(
        jack, start_daemon, tmp_path):
    source = write_noise(tmp_path / "noise.wav", seconds=8)
    daemons = [start_daemon(name=name) for name in ("left", "right")]
    for daemon in daemons:
        daemon.await_audio()
        daemon.osc.ask("/corpus/main/load", source)
    finish = jack.start_recording(4, "left:out_1", "right:out_1")
    send_start(daemons, 1)
    left, right = finish()[0].T

    assert abs(onset(left) - onset(right)) <= 512
    frames = min(len(left) - onset(left), len(right) - onset(right))
    assert np.allclose(left[onset(left):][:frames], right[onset(right):][:frames], atol=1e-6)


def test_without_a_seed_each_run_makes_other_choices(start_daemon, tmp_path):
    source = write_noise(tmp_path / "noise.wav", seconds=20)

    def first_grains(*arguments):
        daemon = start_daemon("--no-state", *arguments)
        daemon.osc.ask("/corpus/main/load", source)
        daemon.osc.ask("/voice/main/granular/length", 0.1)
        daemon.osc.ask("/subscribe", "/voice/main/grain")
        daemon.osc.send_packet(bundle(None, *(message(*each) for each in START[1:])))
        return [daemon.osc.expect("/voice/main/grain") for _ in range(2)]

    assert first_grains() != first_grains()
    assert first_grains("--random-seed", 5) == first_grains("--random-seed", 5)


def test_the_sound_fades_out_when_the_daemon_ends(daemon, tmp_path):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    finish = daemon.start_recording(3)
    time.sleep(1)
    assert daemon.stop() == 0
    sound, rate = finish()
    assert np.abs(sound).max() > HUM_RMS / 2
    assert_unbroken(sound, rate, gaps_allowed=True)


@pytest.mark.skipif(os.path.exists("/dev/snd"), reason="this would play on the sound card")
def test_the_demo_starts_its_own_server_records_and_leaves_nothing_running(
        stopped_jack, tmp_path):
    for program in "textured", "texturectl", "texture":
        (tmp_path / program).symlink_to(BUILD / program)
    (tmp_path / "sleep").write_text("#!/bin/sh\nexec /bin/sleep 0.2\n")  # a tenth of its length
    (tmp_path / "sleep").chmod(0o755)
    done = subprocess.run(
        [SOURCE / "scripts/demo", write_hum(tmp_path / "a hum.wav")],
        env=os.environ | {"TEXTURED_BUILD": tmp_path, "XDG_RUNTIME_DIR": tmp_path},
        capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "$ texturectl play bed texture" in done.stdout
    assert soundfile.read(done.stdout.split()[-1])[0].std() > 0.01
    assert stopped_jack.ports() == []
