"""texturectl, against a real daemon."""

import json
import os
import signal
import socket
import subprocess

import pytest

from live import free_port, spawn, write_noise
from programs import BUILD, SOURCE, run


def test_set_and_get_keep_numbers_names_and_signs_apart(lone):
    assert lone.ctl("set", "/voice/a/gain", "-6.1").stdout == ""
    lone.ctl("set", "/voice/a/corpus", "007")
    lone.ctl("set", "/voice/a/outputs", 2, 1)
    assert lone.ctl("get", "/voice/a/gain").stdout == "/voice/a/gain -6.1\n"
    assert json.loads(lone.ctl("get", "/voice/a/{gain,corpus,outputs}", "--json").stdout) == {
        "/voice/a/gain": -6.1, "/voice/a/corpus": "007", "/voice/a/outputs": [2, 1]}
    assert lone.ctl("send", "/ping").stdout.startswith("/pong ")


def test_get_says_when_nothing_matches(lone):
    answer = lone.ctl("get", "/voice/nobody")
    assert (answer.stdout, answer.stderr) == ("", "texturectl: nothing matches /voice/nobody\n")
    assert lone.ctl("get", "/voice/*/gain", "--json").stdout == "{}\n"
    assert lone.ctl("get", "/master/gain").stderr == ""


def test_a_number_out_of_range_is_taken_with_a_remark(lone):
    assert lone.ctl("set", "/voice/a/gain", -90, 100).stderr == ""
    assert lone.ctl("set", "/voice/a/granular/length", 200).stderr == (
        "texturectl: it runs from 0.02 to 8 s, so 200 counts as 8\n")
    assert lone.osc.get("/voice/a/granular/length") == 8


def test_the_exit_status_tells_a_refusal_from_a_mistake_and_from_silence(lone):
    assert "/voice/a/gain" in lone.ctl("set", "/voice/a/gian", 1, status=1).stderr
    assert "granular" in lone.ctl("play", "a", "b", "granola", status=1).stderr
    assert "missing.wav" in lone.ctl("load", "a", "missing.wav", status=1).stderr
    assert "no voice" in lone.ctl("stop", "a", status=1).stderr
    for words in [], ["dance"], ["load", "a"], ["set", "gain", 1], ["--loud", "status"]:
        lone.ctl(*words, status=2)
    run("texturectl", "--to", "127.0.0.1:99999", "status", status=2)
    run("texturectl", "--to", f"127.0.0.1:{free_port()}", "status", status=3)
    lone.process.send_signal(signal.SIGSTOP)
    assert "no answer" in lone.ctl("status", "--timeout", 0.1, status=3).stderr
    lone.process.send_signal(signal.SIGCONT)
    lone.ctl("send", "/quit")
    assert lone.process.wait(60) == 0


def test_a_typing_error_is_logged_once_and_a_question_not_at_all(lone):
    lone.ctl("status")
    lone.ctl("play", "a", "later")
    lone.ctl("set", "/voice/a/gian", 1, status=1)
    assert [line.split()[2] for line in lone.log().splitlines() if "refused" in line] == [
        "/voice/a/gian"]


def test_relative_paths_are_the_callers_for_any_address_that_takes_one(lone, tmp_path):
    here = tmp_path / "mes sons"
    here.mkdir()
    write_noise(here / "été.wav", seconds=1)
    (here / "12").write_text("0 /master/gain -2\n")
    lone.ctl("load", "a", "été.wav", cwd=here)
    lone.ctl("send", "/corpus/a/add", ".", cwd=here)
    lone.ctl("send", "/score/play", "12", cwd=here)
    assert lone.ctl("get", "/corpus/a/load").stdout.startswith(f'/corpus/a/load "{here}/été.wav"')


def test_a_skipped_file_is_mentioned(lone, tmp_path):
    (tmp_path / "sounds").mkdir()
    write_noise(tmp_path / "sounds/good.wav", seconds=1)
    (tmp_path / "sounds/bad\x1b.wav").write_text("not sound")
    assert "bad?.wav" in lone.ctl("load", "a", tmp_path / "sounds").stderr


def test_status_shows_every_voice_as_a_table_and_as_json(lone, tmp_path):
    lone.ctl("load", "rain", write_noise(tmp_path / "noise.wav", seconds=2))
    lone.ctl("play", "bed", "rain", "loop")
    for number in range(255):
        lone.osc.ask(f"/voice/v{number}/gain", -3.0)
    rows = {line.split()[0]: line.split()[1:] for line in lone.ctl("status").stdout.splitlines()
            if line}
    assert rows["waiting"][:2] == ["48000", "Hz"]
    assert rows["rain"][:3] == ["100%", "2.0", "s"]
    assert rows["bed"][:3] == ["on", "rain", "loop"]
    assert rows["v254"][:4] == ["off", "main", "auto", "nothing"]
    status = json.loads(lone.ctl("--json", "status").stdout)
    assert status["status"]["audio"] == "waiting" and status["corpora"]["rain"]["duration"] == 2
    assert len(status["voices"]) == 256
    assert lone.ctl("get", "/").stdout.count("/pan ") == 256


def test_watch_prints_changes_until_the_daemon_goes(lone):
    watcher = spawn(BUILD / "texturectl", "--to", lone.port, "--json", "watch", "/master/gain",
                    stdout=subprocess.PIPE, text=True)
    os.set_blocking(watcher.stdout.fileno(), False)
    while not (line := watcher.stdout.readline()):
        assert watcher.poll() is None
        lone.osc.ask("/master/gain", -1.5)
    assert json.loads(line) == {"address": "/master/gain", "values": [-1.5]}
    lone.stop()
    assert watcher.wait(60) == 3


def test_help_explains_an_address_whether_or_not_its_voice_exists(lone):
    text = lone.ctl("help", "/voice/bed/gain").stdout
    assert "[SECONDS]" in text and "dB" in text and "default 0" in text
    assert "/voice/V/pan" in lone.ctl("help", "/voice").stdout
    assert "granular" in json.loads(
        lone.ctl("help", "/voice/V/engine", "--json").stdout)["/voice/V/engine"]["details"]
    assert "/master/gain" in lone.ctl("help", "/master/gian", status=1).stderr


def test_help_explains_the_curve_of_a_continuous_setting(lone):
    assert lone.ctl("set", "/voice/a/pan/curve", 5, 0, 9, 1).stderr == ""
    for asked, found in ("absent", "absent"), ("*", "a"):
        text = lone.ctl("help", f"/voice/{asked}/pan/curve").stdout
        assert text.startswith(f"/voice/{found}/pan/curve SECONDS VALUE ...\n")
    assert "not continuous" in lone.ctl("help", "/voice/a/play/curve", status=1).stderr


def test_a_stranger_on_the_port_is_no_answer():
    with socket.create_server(("127.0.0.1", 0)) as server:
        asker = spawn(BUILD / "texturectl", "--to", f"127.0.0.1:{server.getsockname()[1]}",
                      "status", stderr=subprocess.PIPE, text=True)
        with server.accept()[0] as connection:
            connection.sendall(b"HTTP/1.0 400 Bad Request\r\n")
            assert "not OSC" in asker.communicate(timeout=60)[1] and asker.returncode == 3


@pytest.mark.parametrize("typed, expected", [
    ("pl", ["play"]), ("set /voi", ["/voice/"]), ("set /voice/", ["/voice/bed/"]),
    ("get /voice/bed/pa", ["/voice/bed/pan"]), ("stop ", ["bed"]),
    ("play bed rain gr", ["granular"]), ("set /voice/bed/engine lo", ["loop"]),
])
def test_bash_completes_from_the_live_daemon(lone, typed, expected):
    lone.osc.ask("/voice/bed/gain", 0.0)
    script = """source "$1"; COMP_LINE=$2; COMP_POINT=${#2}; COMP_WORDS=("${2##* }"); COMP_CWORD=0
        _texturectl "$3"; echo "${COMPREPLY[*]}" """
    line = f"texturectl --to 127.0.0.1:{lone.port} --timeout 60 {typed}"
    done = subprocess.run(["bash", "-c", script, "bash",
                           SOURCE / "clients/texturectl/completion/texturectl", line,
                           BUILD / "texturectl"], capture_output=True, text=True, check=True)
    assert done.stdout.split() == expected
