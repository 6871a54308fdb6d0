"""`texture analyze`, on generated sounds and on files as they are found in the wild."""

import csv
import io
import json
import os

import numpy as np
import pytest
import soundfile

from programs import analyze, material, texture

RATE = 16000


def write_sine(path, hz=1000, seconds=2.4):
    with open(path, "wb") as file:
        samples = 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE)
        soundfile.write(file, samples, RATE, format="WAV")
    return path


def test_the_three_forms_tell_of_the_same_sine(tmp_path):
    path = write_sine(tmp_path / "sine.wav")
    described = analyze(path)
    assert (described["duration"], described["class"], described["period"]) == (2.4, "static", 0)
    rows = list(csv.DictReader(io.StringIO(texture("analyze", "--csv", path).stdout)))
    assert [float(row["position"]) for row in rows] == [0, 0.8, 1.6]
    for row, grain in zip(rows, described["grains"], strict=True):
        assert float(row["pitch"]) == pytest.approx(1000, abs=1)
        assert grain["energy"] == pytest.approx(-9.03, abs=0.02)
        mfcc = [float(row[f"mfcc_{i}"]) for i in range(13)]
        assert grain["mfcc"] == pytest.approx(mfcc, abs=0.01)
    text = texture("analyze", path).stdout
    assert "2.400 s, 1 channel, 16000 Hz" in text and "3 grains" in text and "-9.03" in text


def test_a_strange_file_name_stays_text(tmp_path):
    write_sine(os.fsencode(tmp_path) + b'/=a,"b"\n\x1b[2J\xe9.WAV')
    expected = f'{tmp_path}/=a,"b"??[2J?.WAV'
    assert analyze(tmp_path)["files"][0]["path"] == expected
    rows = csv.DictReader(io.StringIO(texture("analyze", "--csv", tmp_path).stdout))
    assert {row["file"] for row in rows} == {expected}
    assert expected in texture("analyze", tmp_path).stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_labels_open_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "sine.txt").write_bytes("0,500000\t1,250000\tMöwe\r\n".encode(encoding))
    markers = analyze(write_sine(tmp_path / "sine.wav"))["files"][0]["markers"]
    assert markers == [{"name": "Mowe", "start": 0.5, "end": 1.25}]


def test_a_bad_file_fails_alone_and_is_left_out_of_a_folder(tmp_path):
    write_sine(tmp_path / "good.wav")
    (tmp_path / "bad.wav").write_text("<html>Not found</html>")
    alone = texture("analyze", tmp_path / "bad.wav", status=1)
    assert "bad.wav: this is not a sound" in alone.stderr
    done = texture("analyze", tmp_path)
    assert "bad.wav" in done.stderr and "good.wav" in done.stdout


@pytest.mark.parametrize("samples", [[0.0] * 9000, [0.5] * 9000, [np.nan, np.inf] * 4000, [0.1]])
def test_a_degenerate_sound_is_described_and_drawn(tmp_path, samples):
    soundfile.write(tmp_path / "odd.wav", np.array(samples), RATE, "FLOAT")
    grains = analyze(tmp_path / "odd.wav", "--plot", tmp_path / "odd.png")["grains"]
    assert len(grains) == 1 and np.isfinite(np.hstack(list(grains[0].values()))).all()
    assert (tmp_path / "odd.png").read_bytes().startswith(b"\x89PNG")


def test_statistics_join_the_json_but_not_the_table(tmp_path):
    path = tmp_path / "noise.wav"
    soundfile.write(path, np.random.default_rng(1).normal(0, 0.1, 3 * RATE), RATE)
    assert "statistics" not in analyze(path) and analyze(path, "--statistics")["statistics"]
    assert "--json" in texture("analyze", path, "--statistics", "--csv", status=2).stderr


def test_a_plot_never_replaces_a_sound(tmp_path):
    path = write_sine(tmp_path / "sine.wav")
    assert "must end in .png" in texture("analyze", path, "--plot", path, status=1).stderr
    assert soundfile.info(path).duration == 2.4


@pytest.mark.parametrize("shift", [0, 8])
def test_24_bits_in_four_bytes_are_read_wherever_they_lie(tmp_path, shift):
    words = np.round(2**22 * np.sin(np.arange(RATE) * 0.3)).astype("<i4") << shift
    path = tmp_path / "padded.wav"
    soundfile.write(path, words, RATE, "PCM_32")
    content = bytearray(path.read_bytes())
    content[content.index(b"fmt ") + 22] = 24
    path.write_bytes(content)
    features = analyze(path)["files"][0]["features"]
    assert features["energy"] == pytest.approx(-9.03, abs=0.02)
    assert features["pitch"] == pytest.approx(0.3 * RATE / (2 * np.pi), abs=1)


UNREADABLE = {
    "mp3-tags-only.mp3": "tags but no audio",
    "wav-no-audio.wav": "no audio",
}


def test_every_sample_format_loads_or_gives_the_true_cause():
    folder = material("TEXTURED_FORMATS")
    done = texture("analyze", "--json", folder)
    reasons = [line for line in done.stderr.splitlines() if line.startswith("texture: left out")
               and "track is empty" not in line]
    assert len(reasons) == len(UNREADABLE)
    for name, cause in UNREADABLE.items():
        assert any(name in reason and cause in reason for reason in reasons)
    sounds = [path for path in folder.iterdir() if path.suffix not in (".md", ".txt")]
    left_out = len(UNREADABLE) + done.stderr.count("track is empty")
    assert len(json.loads(done.stdout)["files"]) == len(sounds) - left_out
