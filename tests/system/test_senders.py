"""Senders, controllers and networks as they are: wrong clocks, repeats, text for numbers."""

import json
import signal
import socket
import struct
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

from hosts import ip
from live import wait_until, write_noise
from osc import SECONDS_FROM_1900_TO_1970, bundle, message, string
from programs import BUILD, links_with, run, texture
from web import fetch

DAY_S = 86400


@pytest.mark.parametrize("seconds", [12.5, 40 * DAY_S, 1.7e9], ids=["boot", "weeks", "unix"])
def test_a_tag_that_counts_from_another_beginning_has_passed(lone, seconds):
    lone.osc.send_packet(bundle(seconds - SECONDS_FROM_1900_TO_1970, message("/master/gain", -7)))
    assert lone.osc.get("/master/gain") == -7


def test_a_clock_that_is_ahead_is_named_counted_and_can_be_ignored(start_daemon, tmp_path):
    (tmp_path / "c.yaml").write_text("version: 1")
    daemon = start_daemon("--config", tmp_path / "c.yaml")
    early = bundle(time.time() + 3 * DAY_S, message("/master/gain", -7))
    for _ in range(5):
        daemon.osc.send_packet(early)
    (warning,) = daemon.osc.sync()
    assert warning[:2] == ("/warning", "/master/gain") and "3 days ahead" in warning[2]
    assert daemon.log().count("3 days ahead") == 1
    assert json.loads(daemon.ctl("--json", "status").stdout)["status"]["bundles"] == 5

    (tmp_path / "c.yaml").write_text("server: {ignore-time-tags: true}")
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "reloaded" in daemon.log(), "the reload")
    daemon.osc.send_packet(early)
    assert daemon.osc.get("/master/gain") == -7


def test_bundles_from_a_wrong_clock_do_not_block_the_others(lone):
    wrong = lone.client(transport="length")
    wrong.socket.sendall(wrong.frame(bundle(time.time() + DAY_S, message("/ping"))) * 65537)
    assert "too many" in wrong.expect("/fail")[1]
    lone.osc.send_packet(bundle(time.time() + 0.5, message("/ping")))
    assert lone.osc.receive()[0] == "/pong"


@pytest.mark.parametrize("tags", ["[ff]", "[f][f]", "[[f]f]", "f[]f"])
def test_the_values_of_an_array_count_as_if_they_stood_alone(lone, tags):
    array = string("/voice/a/target/xy") + string("," + tags) + struct.pack(">ff", 0.25, 0.75)
    lone.osc.send_packet(bundle(None, array, message("/master/gain", -2)))
    assert lone.osc.get("/voice/a/target/xy") == [0.25, 0.75]
    assert lone.osc.get("/master/gain") == -2


@pytest.mark.parametrize("line", ["/voice/main/seed/time 2", "/voice/main/seed/grain 3",
                                  "/voice/main/seed/timbre centroid 900", "/random-seed 5"])
def test_a_seed_sent_on_every_frame_sounds_as_if_sent_once(tmp_path, line):
    noise = write_noise(tmp_path / "noise.wav", seconds=8)

    def render(times):
        lines = ["0 /voice/main/engine granular"] + [f"{0.5 + t:.4f} {line}" for t in times]
        (tmp_path / "s.score").write_text("\n".join(lines) + "\n")
        texture("render", noise, "--score", tmp_path / "s.score", "-d", 3, "-o", tmp_path / "o.wav")
        return soundfile.read(tmp_path / "o.wav")[0]

    once = render([0])
    assert np.allclose(render(np.arange(120) / 60), once, atol=1e-4)
    assert not np.allclose(render([0, 1]), once, atol=1e-4)


def test_a_load_or_a_score_sent_on_every_frame_does_not_start_over_each_time(daemon, tmp_path):
    noise = write_noise(tmp_path / "noise.wav")
    (tmp_path / "s.score").write_text("0.5 /master/gain -3\n3600\n")
    daemon.play(noise, engine="auto")
    sent = 0
    while daemon.osc.get("/master/gain") != -3 and sent < 600:
        daemon.osc.send("/corpus/main/load", noise)
        daemon.osc.send("/score/play", tmp_path / "s.score")
        sent += 1
        time.sleep(1 / 60)
    assert sent < 600 and daemon.log().count("auto chose") < sent / 3
    assert daemon.osc.get("/corpus/main/status") == "ready"


def test_nothing_that_destroys_is_suggested_and_other_programs_words_are_known(lone, tmp_path):
    for address in "/voice/a/freeze", "/corpus/a/fre", "/scene/a/stor", "/rest", "/quiet":
        nearest = lone.osc.refusal(address, 1).rsplit("/", 1)[1]
        assert nearest not in ("free", "store", "reset", "revert", "quit", "clear")
    assert lone.osc.refusal("/voice/a/volume", 1).endswith("/voice/a/gain")
    assert lone.osc.refusal("/scene/a/restore").endswith("/scene/a/recall")
    for key, wanted in ("volume", '"gain"'), ("fre", '"fade"'):
        (tmp_path / "c.yaml").write_text(f"voice: {{a: {{{key}: 1}}}}")
        done = run("textured", "--check", "--config", tmp_path / "c.yaml", status=1)
        assert wanted in done.stderr


@pytest.fixture
def start_mapped(start_daemon, tmp_path):
    def start(*entries):
        (tmp_path / "c.yaml").write_text("map:\n" + "".join(f"  {e}\n" for e in entries))
        return start_daemon("--config", tmp_path / "c.yaml").osc
    return start


def test_a_number_sent_as_text_is_held_to_the_range_and_a_word_is_refused(start_mapped):
    osc = start_mapped("/fader: {to: /master/gain, range: [-60, 0]}", "/push: /scene/a/store")
    for text, gain in ("0", -60), ("0,5", -30), ("9", 0), ("0.25", -45):
        osc.ask("/fader", text)
        assert osc.get("/master/gain") == gain
    assert "not a number" in osc.refusal("/fader", "default")
    assert osc.ask("/push", "0") == []
    assert osc.ask("/push", "1") == [("/done", "/scene/a/store")]


def test_a_control_can_be_mapped_to_a_curve(start_mapped):
    osc = start_mapped("/swell: {to: /master/gain/curve, values: [0, -40, 0.1, -3]}",
                       "/drawn: /master/gain/curve")
    osc.ask("/swell", 1.0)
    wait_until(lambda: osc.get("/master/gain") == -3, "the end of the curve")
    osc.ask("/drawn", *[value for n in range(10) for value in (n / 100, n / 12)])
    wait_until(lambda: osc.get("/master/gain") == -15, "the tenth point")


def test_learning_passes_over_a_heartbeat(lone):
    osc = lone.osc
    osc.refusal("/battery", 0.8)
    osc.ask("/learn", "/master/gain")
    for _ in range(5):
        osc.send("/battery", 0.8)
        osc.send("/alive", 1)
    osc.sync()
    assert osc.get("/learning") == "/master/gain"
    osc.ask("/fader", 0.5)
    assert osc.get("/master/gain") == -30


@pytest.mark.parametrize("kind, top, step", [(int, 127, 1), (float, 127, 1), (int, 1023, 31)])
def test_learning_finds_the_ends_of_a_fader_and_keeps_them(start_daemon, kind, top, step):
    daemon = start_daemon()
    daemon.osc.ask("/master/gain", -60)
    daemon.osc.ask("/learn", "/master/gain")
    for value in range(0, top + 1, step):
        daemon.osc.send("/fader", kind(value))
        daemon.osc.sync()
        assert value > 3 or daemon.osc.get("/master/gain") < -58
    daemon.stop()
    daemon.start().osc.ask("/fader", kind(top // 2))
    assert daemon.osc.get("/master/gain") == pytest.approx(-30, abs=0.3)
    daemon.osc.ask("/unlearn", "/fader")
    assert daemon.osc.values("/learn{t,t-from}") == {}


@pytest.mark.parametrize("host, more", [("10.8.0.1", []), ("fd00::8", ["nodad"])])
def test_an_address_that_is_not_up_yet_is_heard_once_it_is(network, start_daemon, host, more):
    daemon = start_daemon("--bind", host, "--bind", "loopback")
    assert "once it has" in daemon.log()
    ip("address", "add", host, "dev", "lo", *more)
    wait_until(lambda: ip("route", "get", host).startswith("local"), "the kernel")
    for transport in "udp", "slip":
        assert daemon.client(host=host, transport=transport).get("/master/gain") == 0
    assert fetch(daemon, "/master", host=host).status == 200


@pytest.mark.parametrize("target, bound", [
    ("239.1.2.3", ["239.1.2.3"]), ("239.1.2.3", ["any", "239.1.2.3"]), ("10.7.0.255", ["any"])])
def test_multicast_and_broadcast_are_heard_on_an_interface_that_comes_late(
        network, start_daemon, target, bound):
    daemon = start_daemon(*[word for address in bound for word in ("--bind", address)])
    ip("link", "add", "late", "type", "bridge")
    ip("address", "add", "10.7.0.1/24", "broadcast", "+", "dev", "late")
    ip("link", "set", "late", "up")
    ip("route", "add", "224.0.0.0/4", "dev", "late")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        wait_until(lambda: sender.sendto(message("/master/gain", -5), (target, daemon.port))
                   and daemon.osc.get("/master/gain") == -5, "the message", every=0.2)


def test_a_request_to_upgrade_to_http_2_is_answered_in_http_1(lone):
    done = subprocess.run(["curl", "--silent", "--fail", "--noproxy", "*", "--http2",
                           f"http://127.0.0.1:{lone.http_port}/master/gain"], capture_output=True)
    assert json.loads(done.stdout)["VALUE"] == [0]
    assert fetch(lone, "/", Upgrade="h2c", Host="elsewhere.invalid").status == 403


HOST_WITH_FFTW = """
import ctypes, _ctypes, sys
fftw = ctypes.CDLL("libfftw3f.so.3")
library = ctypes.CDLL(sys.argv[1])
library.tx_server_new.restype = ctypes.c_void_p
server = ctypes.c_void_p(library.tx_server_new(None, None))
library.tx_server_tell(server, b"/corpus/main/load " + sys.argv[2].encode(), None)
assert library.tx_server_render(server, None, ctypes.c_size_t(64), None) == 0
library.tx_server_free(server)
_ctypes.dlclose(library._handle)
samples = (ctypes.c_float * 128)()
assert fftw.fftwf_plan_dft_1d(64, samples, samples, -1, 64)
"""


def test_a_host_goes_on_using_fftw_after_unloading_the_library(tmp_path):
    if links_with("san.so"):
        pytest.skip("a sanitizer must be the first library")
    subprocess.run([sys.executable, "-c", HOST_WITH_FFTW, BUILD / "lib/.libs/libtextured.so",
                    write_noise(tmp_path / "noise.wav", seed=77)], check=True)
