"""--config, --check and SIGHUP, `texture render --config`, and the configs that we ship."""

import os
import re
import shutil
import signal

import numpy as np
import pytest
import soundfile

from live import wait_until, write_noise, write_tone
from programs import SOURCE, run, texture
from sound import assert_unbroken, write_hum

PLAYING = """\
version: 1
corpus:
  hum: {load: hum.wav}
voice:
  bed: {corpus: hum, engine: granular, fade: 0.02, gain: -3, pan: 0, play: true}
"""


def check(config, status=0, *more):
    return run("textured", "--config", config, "--check", *more, status=status).stderr


def reload(daemon, config, text, outcome="reloaded /"):
    before = daemon.log().count(outcome)
    config.write_text(text)
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: daemon.log().count(outcome) > before, outcome)


@pytest.fixture
def config(tmp_path):
    """In a folder other than the daemon's working directory."""
    (tmp_path / "show").mkdir()
    write_hum(tmp_path / "show/hum.wav")
    (tmp_path / "show/c.yaml").write_text(PLAYING)
    return tmp_path / "show/c.yaml"


@pytest.mark.sanitized
def test_a_reload_applies_what_changed_without_a_gap_and_a_bad_file_changes_nothing(
        jack, start_daemon, config):
    daemon = start_daemon("--config", config)
    daemon.await_sound("bed")
    daemon.osc.ask("/voice/bed/pan", 0.25)
    finish = daemon.start_recording(2)
    reload(daemon, config, PLAYING.replace("-3", "-5") + "server: {outputs: 4}")
    reload(daemon, config, PLAYING.replace("-3", "-9") + "  new: {plya: 1}", "not reloaded")
    assert_unbroken(*finish())
    assert f'{config}:6:9: there is no key "plya" in /voice/new; the nearest is "play"' \
        in daemon.log()
    assert '"outputs" takes effect when the daemon next starts' in daemon.log()
    assert daemon.osc.values("/voice/*/{gain,pan}") == {"/voice/bed/gain": [-5],
                                                        "/voice/bed/pan": [0.25]}
    assert daemon.log().count("auto chose") == 0 and daemon.osc.get("/corpus/hum/status") == "ready"

    config.unlink()
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "No such file" in daemon.log())
    reload(daemon, config, "version: 1")
    assert daemon.osc.values("/{voice,corpus}/*/status") == {}


def test_server_keys_are_options_and_the_command_line_wins(start_daemon, config, tmp_path):
    (tmp_path / "show/sounds").mkdir()
    tone = write_tone(tmp_path / "show/sounds/tone.wav", 440, seconds=1)
    text = ("server: {Outputs: 6, inputs: 1, media: sounds, name: ignored}\n"
            "corpus: {beside/load: hum.wav, media/load: tone.wav, main/load: %s}\n")
    config.write_text(text % "hum.wav")
    daemon = start_daemon("--config", config, "--inputs", 3, tone)
    assert (daemon.osc.get("/status/outputs"), daemon.osc.get("/status/inputs")) == (6, 3)
    reload(daemon, config, text % "other.wav")
    wait_until(lambda: daemon.osc.values("/corpus/*/duration") == {
        "/corpus/beside/duration": [6], "/corpus/media/duration": [1],
        "/corpus/main/duration": [1]})
    assert daemon.osc.get("/corpus/main/load") == str(tone)


@pytest.mark.parametrize("text, message", [
    ("server:\n  prot: 1", '2:3: there is no key "prot"; the nearest is "port"'),
    ("server:\n  port: 70000", "2:9: port: give a whole number from 1 to 65535"),
    ("server: {port: [1, 2]}", "1:16: port takes one value"),
    ("server: {allow: [10.0.0.0/8, here]}", "1:30: allow: "),
    ("server: {media: ~}", "1:17: in YAML a lone ~ means nothing"),
    ("quit: true", "1:7: /quit: "),
])
def test_a_bad_config_ends_the_daemon_with_its_place(config, text, message):
    config.write_text(text)
    assert f"{config}:{message}" in run("textured", "--config", config, status=1).stderr


@pytest.mark.sanitized
def test_a_check_finds_each_fault_in_files_scenes_and_the_score(config, tmp_path):
    assert check(config) == ""
    (config.parent / "text.wav").write_text("no sound")
    (config.parent / "s.score").write_text(
        "0 /scene/s/recall\n1 /scene/t/recall\n2 /corpus/later/load gone.wav\n3 /record/start x\n")
    config.write_text(PLAYING + """\
  far: {corpus: hum, outputs: [3], constraint/nowhere: 1}
  typo: {corpus: hmu}
corpus/a/load: missing.wav
corpus/b/load: text.wav
scene/s/voice/bed/guide/file: guide.wav
score/play: s.score
""")
    log = check(config, 1, "--record-dir", tmp_path / "r", "--state-dir", tmp_path / "s")
    for line in ["c.yaml:6:31: .*no output 3", "c.yaml:6:56: .*nowhere", "c.yaml:7:18: .*hmu",
                 "c.yaml:8:16: .*missing.wav", "c.yaml:9:16: .*text.wav",
                 "c.yaml:10:31: .*guide.wav", 's.score:2: .*no scene "t"',
                 "s.score:3: .*gone.wav", "found 7 faults"]:
        assert re.search(line, log), log
    assert log.count("missing.wav") == log.count('region "nowhere"') == 1, log
    assert not (tmp_path / "r").exists() and not (tmp_path / "s").exists()


def render(config, *more):
    texture("render", "--config", config, "-d", 1, "-o", config.parent / "out.wav", *more)
    return soundfile.read(config.parent / "out.wav", always_2d=True)[0]


def test_a_config_sounds_the_same_however_it_was_saved(config):
    write_noise(config.parent / "été.wav", seconds=2)
    text = "# Un été\ncorpus:\n  main:\n    load: été.wav\nvoice:\n  a:\n    gain: -6.5\n" \
           "    play: true\n"
    config.write_text(text, encoding="utf-8")
    clean = render(config)
    assert clean.std() > 0.01
    typed = text.replace("  ", "\t").replace("6.5", "6,5").replace("play: true", "Play: On")
    for encoding, variant in [("utf-8-sig", text), ("utf-16", text.replace("\n", "\r\n")),
                              ("utf-16-be", text), ("latin-1", typed)]:
        config.write_bytes(variant.encode(encoding))
        assert np.array_equal(render(config), clean), encoding


def test_a_render_takes_outputs_and_media_and_then_the_command_line(config, tmp_path):
    config = tmp_path / "elsewhere.yaml"
    config.write_text(PLAYING + "voice/bed/outputs: 3\nserver: {outputs: 3, media: show, port: 1}\n"
                      "map: {/1/fader1: {to: /voice/bed/gain}}\nfeedback: [localhost:9000]\n")
    sound = render(config)
    assert sound.shape[1] == 3 and not sound[:, :2].any()
    assert np.allclose(render(config, "--set", "/voice/bed/gain=-23"), sound / 10, atol=1e-6)
    config.write_text(PLAYING)
    assert "hum.wav" in texture("render", "--config", config, "-o", tmp_path / "x.wav",
                                status=1).stderr


def test_the_default_config_is_valid_as_it_is_and_with_its_comments_taken_in(tmp_path):
    default = SOURCE / "config/textured.yaml"
    assert check(default) == ""
    write_noise(tmp_path / "rain.flac.wav", seconds=18, rate=8000).rename(tmp_path / "rain.flac")
    (tmp_path / "day.score").write_text("0 /scene/calm/recall\n")
    (tmp_path / "c.yaml").write_text(default.read_text().replace("\n  # ", "\n  "))
    assert check(tmp_path / "c.yaml") == ""


@pytest.mark.parametrize("name, outputs, voice", [("garden", 4, "gutter"), ("hearth", 6, "roof")])
def test_an_example_installation_runs_as_shipped(jack, start_daemon, tmp_path, example_sounds,
                                                 name, outputs, voice):
    shutil.copytree(SOURCE / "config/examples" / name, tmp_path / name)
    os.chmod(tmp_path / name, 0o755)
    (tmp_path / name / "sounds").symlink_to(example_sounds)
    config = tmp_path / name / "textured.yaml"
    assert check(config) == ""
    sound = render(config, "-d", 6)
    assert sound.shape[1] == outputs and sound[-48000:].std(axis=0).min() > 1e-3

    daemon = start_daemon("--config", config)
    daemon.await_sound(voice)
    wait_until(lambda: daemon.osc.get("/score/position") > 0, "the score")
    assert f"textured:out_{outputs}" in jack.ports() and daemon.osc.get("/score/loop") == 1
