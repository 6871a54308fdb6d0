"""Values as people type them, and scores as spreadsheets save them, mean what plain ones do."""

import numpy as np
import pytest
import soundfile

from programs import texture


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("typing")
    soundfile.write(made / "rain.wav", np.random.default_rng(1).normal(0, 0.1, 24000), 8000)
    return made


def render(folder, *arguments):
    texture("render", "-o", "out.wav", *arguments, cwd=folder)
    return soundfile.read(folder / "out.wav")[0]


def assert_same(typed, plain):
    assert plain.any() and np.array_equal(typed, plain)


@pytest.mark.parametrize("typed, plain", [
    ("gain=-6dB 200ms", "gain=-6 0.2"),
    ("gain=\u22126 dB 0:01.5", "gain=-6 1.5"),
    ("gain=\u20146,5dB", "gain=-6.5"),
    ("pitch=\u20135st", "pitch=-5"),
    ("pitch=50 cents", "pitch=0.5"),
    ("pan=-50%", "pan=-0.5"),
    ("outputs=3,4", "outputs=3 4"),
    ("outputs=1, 2,4", "outputs=1 2 4"),
    ("gain/curve=0,-40,1s,0dB", "gain/curve=0 -40 1 0"),
    ("gain/lfo=-20dB 0dB 500ms sine", "gain/lfo=-20 0 0.5 sine"),
    ("engine=\u201cloop\u201d", "engine=loop"),
])
def test_a_setting_means_the_same_with_its_unit(folder, typed, plain):
    assert_same(*(render(folder, "rain.wav", "-d", 2, "--channels", 4, "--set", setting)
                  for setting in (typed, plain)))


@pytest.mark.parametrize("duration, seconds", [
    ("0:02", 2), ("0:00:01.5", 1.5), ("200ms", 0.2), ("0.001h", 3.6), ("0m2s", 2), ("1,5 s", 1.5)])
def test_options_take_units(folder, duration, seconds):
    sound = render(folder, "rain.wav", "-d", duration, "--rate", "44.1k", "--memory", "2G")
    assert len(sound) == round(seconds * 44100)


@pytest.mark.parametrize("arguments, cause", [
    (["--set", "gain=2kHz"], "is in kHz, and not in dB"),
    (["--set", "gain=-6 5dB"], "is in dB, and not in s"),
    (["--set", "gain=50%"], "is in %, and not in dB"),
    (["--set", "gain=1:30"], "is in minutes and seconds, and not in dB"),
    (["--set", "pan=1s"], "is in s, but this has no unit"),
    (["--set", "gain=0 1,500ms"], "could mean two numbers"),
    (["--set", "seed/grain=3,4"], "could mean a fraction or two numbers"),
    (["-d", "6dB"], "is in dB, and not in seconds"),
    (["-d", "1:75"], "is not a time"),
])
def test_a_wrong_unit_or_a_doubtful_comma_is_refused_by_name(folder, arguments, cause):
    done = texture("render", "rain.wav", "-o", "out.wav", *arguments, cwd=folder, status=None)
    assert done.returncode != 0 and cause in done.stderr


def render_text(folder, option, text, *arguments):
    (folder / "typed").write_text(text)
    return render(folder, option, "typed", *arguments)


@pytest.mark.parametrize("text", [
    "0:00 /voice/main/gain -6.5dB 200ms\n0:01.5 /voice/main/pitch \u20135st\n0:02\n",
    "time,address,value,glide\r\n0,/voice/main/gain,-6.5,0.2\r\n1.5,/voice/main/pitch,-5,\r\n2,,,",
    "0;/voice/main/gain;-6,5;0,2\n;;;\n1,5;/voice/main/pitch;-5;\n2;;;\n",
    '"0","/voice/main/gain","-6,5 0,2"\n"1,5","/voice/main/pitch","-5"\n"2","",""\n',
    "Storm\nNotes\tAddress\tGlide\tValue\tTime (s)\nduck it\t/voice/main/gain\t0.2\t-6.5\t0\n"
    "\t/voice/main/pitch\t\t-5\t1.5\nend\t\t\t\t2\n",
    "time address value\n0 s /voice/main/gain -6.5 dB 0.2 s\n1500 ms /voice/main/pitch -5\n2\n",
])
def test_a_score_plays_as_if_typed_plainly(folder, text):
    plain = "0 /voice/main/gain -6.5 0.2\n1.5 /voice/main/pitch -5\n2\n"
    assert_same(*(render_text(folder, "--score", score, "rain.wav") for score in (text, plain)))


@pytest.mark.parametrize("text", [
    "corpus: {main: {load: \u201crain.wav\u201d}}\n"
    "voice: {main: {play: true, gain: -6 10, outputs: 2,3,4}}",
    "corpus:\n  main:\n    load: \u2018rain.wav\u2019\nvoice:\n  main:\n    play: on\n"
    "    gain: '\u20136 dB, 0:10'\n    outputs: 2,3 4\n",
])
def test_a_config_plays_as_if_typed_plainly(folder, text):
    plain = ("corpus: {main: {load: rain.wav}}\n"
             "voice: {main: {play: true, gain: [-6, 10], outputs: [2, 3, 4]}}")
    assert_same(*(render_text(folder, "--config", config, "-d", 1, "--channels", 4)
                  for config in (text, plain)))


def test_a_glide_never_stands_in_for_an_empty_value(folder):
    (folder / "gap.csv").write_text("time,address,value,glide\n0,/voice/main/gain,,1\n")
    done = texture("render", "--score", "gap.csv", "-o", "out.wav", cwd=folder, status=1)
    assert "gap.csv:2: this row has a glide, but no value" in done.stderr


def test_a_comma_in_a_config_parts_two_outputs(folder):
    text = "server: {outputs: 4}\nvoice:\n  main:\n    outputs: 3,4\n"
    sound = render_text(folder, "--config", text, "rain.wav", "-d", 1)
    assert sound.any(axis=0).tolist() == [False, False, True, True]
