"""Files as phones, recorders and editors leave them. ffmpeg makes most, and checks their order."""

import json
import os
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile

from live import wait_until
from programs import texture
from sound import assert_unbroken, write_hum

RATE = 48000


def noise(seconds=3, channels=1, rms=0.05, seed=1):
    return np.random.default_rng(seed).normal(0, rms, (seconds * RATE, channels))


@pytest.fixture(autouse=True)
def in_a_folder_with_rain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("rain.wav", noise(), RATE)
    os.mkdir("in")


def ffmpeg(*arguments, source="rain.wav"):
    return subprocess.check_output(["ffmpeg", "-v", "error", "-i", source, *arguments])


def analyze(*sources, **options):
    done = texture("analyze", "--json", *sources, **options)
    assert all(line.startswith("texture: ") for line in done.stderr.splitlines())
    return json.loads(done.stdout), done.stderr


def render(*arguments, out="out.wav"):
    said = texture("render", "-d", 2, "-o", out, *arguments).stderr
    return soundfile.read(out, always_2d=True)[0], said


def with_ffmpeg_as(tmp_path, script):
    if script:
        (tmp_path / "ffmpeg").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "ffmpeg").chmod(0o755)
    return os.environ | {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "empty")}


@pytest.mark.parametrize("name, options", [
    ("memo.m4a", []), ("IMG.MOV", ["-f", "lavfi", "-i", "color=s=16x16:d=3", "-c:v", "mpeg4"])])
def test_a_phones_recording_is_converted_once(tmp_path, name, options):
    ffmpeg(*options, f"in/{name}")
    assert analyze("in")[0]["duration"] == pytest.approx(3, abs=0.05)
    assert analyze("in", env=os.environ | {"PATH": "/none"})[1] == ""
    for script, cause in (None, "install ffmpeg"), ("kill -SEGV $$", "ended by signal 11"):
        assert cause in texture("analyze", "in", env=with_ffmpeg_as(tmp_path, script),
                                status=1).stderr


def test_only_ffmpegs_own_errors_make_a_file_damaged(tmp_path):
    ffmpeg("-movflags", "faststart", "in/memo.m4a")
    chatty = f'echo "Warning: using insecure memory!" >&2; exec {shutil.which("ffmpeg")} "$@"'
    assert analyze("in", env=with_ffmpeg_as(tmp_path, chatty))[1] == ""
    memo = tmp_path / "in/memo.m4a"
    os.truncate(memo, memo.stat().st_size // 2)
    said = analyze("in", env=with_ffmpeg_as(tmp_path, chatty))[1]
    assert "it is damaged" in said and "insecure" not in said and "[error]" not in said


def test_the_sound_goes_on_while_ffmpeg_crashes_and_stalls(jack, start_daemon, tmp_path):
    script = ('case "$*" in *crash.m4a*) kill -SEGV $$;; esac\n'
              f'echo $$ >{tmp_path}/new; /bin/mv {tmp_path}/new {tmp_path}/pid; exec /bin/sleep 60')
    daemon = start_daemon(env=with_ffmpeg_as(tmp_path, script))
    daemon.await_audio()
    daemon.play(write_hum(tmp_path / "hum.wav"))
    for name in "crash.m4a", "stall.m4a":
        (tmp_path / name).write_text(name)
    finish = daemon.start_recording(1.5)
    assert "ended by signal 11" in daemon.osc.refusal("/corpus/main/load", tmp_path / "crash.m4a")
    daemon.client().send("/corpus/main/load", tmp_path / "stall.m4a")
    wait_until((tmp_path / "pid").exists, "ffmpeg to start")
    assert_unbroken(*finish())
    daemon.osc.ask("/corpus/main/free")
    process = f"/proc/{int((tmp_path / 'pid').read_text())}"
    wait_until(lambda: not os.path.exists(process), "ffmpeg to be ended")


def test_a_file_that_names_another_is_refused(tmp_path):
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile rain.wav\n")
    assert "whitelist" in texture("analyze", "list.m4a", status=1).stderr


def test_an_mp3_without_a_xing_frame_is_read_to_its_end():
    soundfile.write("fading.wav", np.vstack([noise(1), np.zeros((4 * RATE, 1))]), RATE)
    ffmpeg("-write_xing", "0", "-q:a", "2", "a.mp3", source="fading.wav")
    assert analyze("a.mp3")[0]["duration"] == pytest.approx(5, abs=0.06)


@pytest.mark.parametrize("kind, rate", [
    ("mp3", 48000), ("mp3", 44100), ("ogg", 22050), ("flac", 48000), ("wav", 48000)])
def test_joined_files_are_read_whole(tmp_path, kind, rate):
    ffmpeg(f"a.{kind}")
    ffmpeg("-ar", str(rate), "-ac", "2", f"b.{kind}")
    parts = [(tmp_path / f"{name}.{kind}").read_bytes() for name in "ab"]
    (tmp_path / f"in/joined.{kind}").write_bytes(b"".join(parts))
    facts, said = analyze("in")
    assert facts["duration"] == pytest.approx(6, abs=0.01) and "joined files" in said


@pytest.mark.parametrize("kind, chunk, layout, size", [
    ("wav", b"data", "<I", 0), ("wav", b"data", "<I", 96000), ("aiff", b"SSND", ">I", 8),
    ("caf", b"data", ">Q", 4)])
def test_a_file_left_by_a_power_cut_is_read_whole_with_a_warning(tmp_path, kind, chunk, layout,
                                                                 size):
    path = tmp_path / f"cut.{kind}"
    soundfile.write(path, noise(), RATE)
    content = bytearray(path.read_bytes())
    struct.pack_into(layout, content, content.index(chunk) + 4, size)
    path.write_bytes(content)
    for _ in "first", "from the cache":
        facts, said = analyze(path)
        assert facts["duration"] == 3 and "power cut" in said


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3", "ogg"])
def test_a_file_that_was_cut_short_says_so(kind):
    ffmpeg(f"a.{kind}")
    os.truncate(f"a.{kind}", os.path.getsize(f"a.{kind}") * 2 // 3)
    assert f"a.{kind}: it " in analyze(f"a.{kind}")[1]


@pytest.mark.parametrize("name, pan, gains", [
    ("a.ogg", "5.1|FR=c0", [0, 1]), ("a.wav", "5.0|FC=c0", [0.71, 0.71]),
    ("a.flac", "3.0|FC=0.99*c0", [0.71, 0.71]), ("a.opus", "5.1|BL=c0", [1, 0]),
    ("a.caf", "5.0|BR=c0", [0, 1]), ("a.m4a", "5.1|FR=c0", [0, 1]),
    ("ambix.wav", "4c|c0=c0|c1=-1*c0", [0, 1.41]), ("a.amb", "4c|c0=0.707*c0|c2=c0", [1.41, 0])])
def test_each_channel_folds_to_its_side(name, pan, gains):
    ffmpeg("-af", f"lowpass=3000,pan={pan}", *["-f", "wav"] * name.endswith("amb"), name)
    loudest = np.frombuffer(ffmpeg("-af", "lowpass=3000", "-f", "f32le", "-"), "f").std()
    assert render(name, "--channels", 2)[0].std(0) / loudest == pytest.approx(gains, abs=0.12)


def test_tracks_without_a_mask_are_not_surround_in_or_out():
    soundfile.write("tracks.wav", noise(channels=6) * [0, 0, 1, 0, 0, 0], RATE)
    render("tracks.wav", out="again.wav")
    assert render("again.wav", "--channels", 2)[0].any(0).tolist() == [True, False]


@pytest.mark.parametrize("name, channels", [("ambix.wav", 4), ("tracks.wav", 6)])
def test_a_split_keeps_what_the_channels_are_for(name, channels):
    soundfile.write(name, noise(channels=channels) * np.arange(1, channels + 1) / 4, RATE)
    texture("split", name, "--background", "bed.wav")
    folds = [render(source, "--channels", 2, "-e", "loop")[0] for source in (name, "bed.wav")]
    assert folds[1].std(0) == pytest.approx(folds[0].std(0), rel=0.02)


def test_a_split_warns_of_a_format_that_would_take_a_track_for_a_subwoofer():
    soundfile.write("tracks.wav", noise(channels=6), RATE)
    said = texture("split", "tracks.wav", "--background", "bed.ogg", "--events", "e.wav").stderr
    assert "bed.ogg: this format takes the fourth channel" in said and "e.wav:" not in said


def test_surround_keeps_each_channel_in_ogg():
    ffmpeg("-af", "pan=5.1|BR=c0", "a.wav")
    render("a.wav", out="b.ogg")
    levels = np.frombuffer(ffmpeg("-f", "f32le", "-", source="b.ogg"), "f").reshape(-1, 6).std(0)
    assert levels == pytest.approx([0, 0, 0, 0, 0, 0.05], abs=0.012)


def test_a_split_pair_is_one_stereo_sound():
    soundfile.write("in/rain.L.wav", noise(), RATE)
    soundfile.write("in/rain.R.wav", noise(rms=0.01, seed=2), RATE)
    facts = analyze("in")[0]
    assert (facts["duration"], facts["channels"], facts["files"][0]["name"]) == (3, 2, "rain")
    sound = render("in", "--set", "/corpus/main/region/a/in-files=rain.R.wav 1 2")[0]
    assert sound.std(0) == pytest.approx([0.05, 0.01], rel=0.1)


def test_a_recorders_tracks_are_explained_and_an_empty_one_is_left_out():
    for track, rms in enumerate([0.05, 0.05, 0, 0.00003], 1):
        soundfile.write(f"in/ZOOM1_Tr{track}.WAV", noise(rms=rms, seed=track), RATE, "PCM_24")
    facts, said = analyze("in")
    assert facts["duration"] == 6 and "separate mono sounds" in said
    assert "Tr3.WAV: this track is empty" in said and "Tr4.WAV: this track is empty" in said


@pytest.mark.parametrize("gain_db, warning", [(40, "over full scale"), (-66, "very quiet")])
def test_normalize_brings_any_level_to_the_loudness(tmp_path, gain_db, warning):
    sine = np.sin(2 * np.pi * 997 * np.arange(3 * RATE) / RATE) * 0.25 * 10 ** (gain_db / 20)
    soundfile.write("a.wav", sine, RATE, "FLOAT")
    said = render("a.wav")[1]
    assert warning in said and "normalize" in said and ("limiter" in said) == (gain_db > 0)
    (tmp_path / "a.score").write_text("0 /corpus/main/normalize -20 LUFS\n")
    for way in ["--score", "a.score"], ["--set", "/corpus/main/normalize=-20"]:
        sound, said = render("a.wav", "-e", "loop", *way, "-d", 8)
        # BS.1770: at 997 Hz, loudness is the RMS level.
        assert 20 * np.log10(sound[-RATE:].std()) == pytest.approx(-20, abs=0.3)
    assert "limiter" not in said and "normalize" not in said


def test_dc_is_taken_out_and_clipping_and_a_dead_channel_are_named():
    soundfile.write("a.wav", noise(rms=0.01) + 0.02, RATE)
    assert analyze("a.wav")[0]["files"][0]["features"]["energy"] == pytest.approx(-40, abs=0.2)
    assert abs(render("a.wav")[0].mean()) < 0.0005
    soundfile.write("b.wav", np.clip(noise(channels=2, rms=2), -1, 1) * [1, 0], RATE)
    said = analyze("b.wav")[1]
    assert "clipped" in said and "channel 2 is silent" in said


def test_an_output_gets_a_rate_that_works_or_is_refused_at_once():
    soundfile.write("a.wav", noise(), 44100)
    assert len(render("a.wav", out="b.opus")[0]) == 2 * 48000
    assert "4 GB" in texture("render", "a.wav", "-o", "b.aiff", "-d", "10h", status=1).stderr


def test_patterns_playlists_and_accents_find_their_sounds(tmp_path):
    for name in "in/fore\u0302t.wav", "in/b c.wav":
        soundfile.write(name, noise(1), RATE)
    (tmp_path / "in/notes.txt").write_text("none")
    (tmp_path / "a.m3u").write_text(
        f"#EXTM3U\r\nin\\for\u00eat.wav\r\nfile://{tmp_path}/in/b%20c.wav\r\ngone.wav\r\n")
    assert analyze("in/for\u00eat.wav")[0]["duration"] == 1
    assert analyze("in/*")[0]["duration"] == 2
    facts, said = analyze("a.m3u")
    assert facts["duration"] == 2 and "gone.wav" in said


def markers_of(source):
    facts, said = analyze(source)
    return [(mark["name"], round(mark["start"], 3), round(mark["end"], 3))
            for mark in facts["files"][0]["markers"]], said


BOTH = [("thunder", 1.5, 2), ("dog", 2.4, 3)]
POINTS = [("thunder", 1.6, 2.4), ("dog", 2.4, 3)]


@pytest.mark.parametrize("kind, text, expected", [
    ("csv", "#,Name,Start,End,Length\nR1,thunder,0:01.5,0:02,0:00.5\nM1,dog,0:02.400,,\n", BOTH),
    ("csv", "Name\tStart\tDuration\tTime Format\nthunder\t72000\t24000\t48000 Hz\n"
     "dog\t0:00:02:10\t0:00:00:00\t25 fps\n", BOTH),
    ("tsv", "Selection\tBegin Time (s)\tEnd Time (s)\tAnnotation\n1\t1.5\t2\tthunder\n"
     "2\t2.4\t3\tdog\n", BOTH),
    ("txt", "1.500000000\t0\t0.500000000\tthunder\n2.400000000\t7\t0.600000000\tdog\n", BOTH),
    ("txt", "0:01.5-0:02 thunder\n[0:02.4] - dog\n", BOTH),
    ("txt", "0:01.6 thunder\n0:02.4 dog\n", POINTS),
    ("cue", 'FILE "x.wav" WAVE\n TRACK 01 AUDIO\n  TITLE "thunder"\n  INDEX 01 00:01:45\n'
     ' TRACK 02 AUDIO\n  TITLE "dog"\n  INDEX 00 00:02:00\n  INDEX 01 00:02:30\n', POINTS),
    ("txt", "Recorded at 10:30\n2.5 km from Oslo\nCC BY 4.0\n", []),
    ("csv", "time,voice,file,position,duration\n0.0,main,a.wav,1.5,0.8\n", []),
])
def test_marker_files_are_read_as_their_programs_mean_them(tmp_path, kind, text, expected):
    (tmp_path / f"rain.{kind}").write_text(text)
    assert markers_of("rain.wav") == (expected, "")


def test_what_looks_like_markers_and_is_not_understood_is_reported(tmp_path):
    (tmp_path / "rain.csv").write_text("Wer;Wann\nthunder;1,5\ndog;2,4\n")
    assert "looks like markers" in markers_of("rain.wav")[1]


def append_chunk(path, name, size_layout, content):
    with open(path, "ab") as file:
        file.write(name + struct.pack(size_layout, len(content)) + content)


def test_markers_inside_aiff_caf_and_flac_are_read():
    for kind in "aiff", "caf":
        soundfile.write(f"a.{kind}", noise(), RATE)
    append_chunk("a.aiff", b"MARK", ">I",
                 struct.pack(">HHI8pHI4p", 2, 1, 76800, b"thunder", 2, 115200, b"dog"))
    append_chunk("a.caf", b"strg", ">Q", struct.pack(">IIQIQ", 2, 1, 0, 2, 8) + b"thunder\0dog\0")
    append_chunk("a.caf", b"mark", ">Q",
                 struct.pack(">II4xdI12x4xdI12x", 0, 2, 76800, 1, 115200, 2))
    tags = "01=00:00:01.600", "01NAME=thunder", "02=00:00:02.400", "02NAME=dog"
    ffmpeg(*[word for tag in tags for word in ("-metadata", f"CHAPTER0{tag}")], "a.flac")
    for kind in "aiff", "caf", "flac":
        assert markers_of(f"a.{kind}") == (POINTS, "")


def test_the_loop_engine_plays_a_samplers_loop():
    append_chunk("rain.wav", b"smpl", "<I", struct.pack("<28xI4x8xII8x", 1, 48000, 71999))
    sound = render("rain.wav", "-e", "loop")[0]
    assert sound[60000:70000] == pytest.approx(noise()[60000:70000], abs=1e-4)
    assert sound[84000:94000] == pytest.approx(noise()[60000:70000], abs=1e-4)
