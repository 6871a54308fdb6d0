"""The daemon as a party to OSC: transports, replies, subscriptions and bundles. No JACK runs."""

import random
import re
import socket
import struct
import time

import pytest

import osc
from live import wait_until, write_noise
from osc import AT_ONCE, bundle, message, string
from programs import SOURCE, run


@pytest.mark.parametrize("transport", ["udp", "slip", "length"])
def test_each_transport_is_answered_in_kind(lone, transport):
    client = lone.client(transport=transport)
    version = run("textured", "--version").stdout.split()[1]
    assert ("/pong", version) in client.ask("/ping")
    client.send_packet(bundle(AT_ONCE, message("/voice/a/gain", -6.0)))  # 0xc0c00000: two ENDs
    assert client.get("/voice/a/gain") == -6
    assert "/voice/a/gain" in client.refusal("/voice/a/gian", 1)


def test_loopback_is_heard_by_ipv6_too(lone):
    try:
        socket.socket(socket.AF_INET6).bind(("::1", 0))
    except OSError:
        pytest.skip("this machine has no IPv6")
    for transport in "udp", "length":
        assert lone.client(host="::1", transport=transport).get("/master/gain") == 0


def test_any_numeric_type_serves_for_a_number(lone):
    for tag, data, expected in [("i", struct.pack(">i", -3), -3), ("h", struct.pack(">q", -4), -4),
                                ("d", struct.pack(">d", -5.5), -5.5), ("T", b"", 1), ("F", b"", 0)]:
        lone.osc.send_packet(string("/master/gain") + string("," + tag) + data)
        assert lone.osc.get("/master/gain") == expected


@pytest.mark.sanitized
def test_a_malformed_packet_is_refused_whole_and_with_a_reason(lone):
    good = message("/master/gain", -20.0)
    nested = good
    for _ in range(9):
        nested = bundle(AT_ONCE, nested)
    for packet, culprit, cause in [
        (good[:-4], "/master/gain", "type tags"),
        (string("/master/gain") + string(",b"), "/master/gain", "'b'"),
        (bundle(AT_ONCE, good, good)[:-4], "#bundle", "size"),
        (nested, "#bundle", "nested"),
        (bundle(AT_ONCE, good, *[message("/get", "/")] * 65), "#bundle", "at most"),
    ]:
        lone.osc.send_packet(packet)
        assert cause in lone.osc.expect("/fail", culprit)[1]
    assert lone.osc.get("/master/gain") == 0


def test_neither_answers_nor_noise_are_answered(lone):
    for packet in message("/fail", "/x", "no"), message("/done", "/x"), b"hello", b"\0" * 8:
        lone.osc.send_packet(packet)
    assert lone.osc.sync() == []


def test_reply_moves_this_senders_replies_alone(lone):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ear:
        ear.bind(("127.0.0.1", 0))
        ear.settimeout(osc.PATIENCE_S)
        sender = lone.client()
        assert "daemon" in sender.refusal("/reply", lone.port)
        assert "1024" in sender.refusal("/reply", 53)
        sender.send("/reply", float(ear.getsockname()[1]))
        assert osc.decode(ear.recv(999)) == ("/done", "/reply")
        assert lone.osc.get("/master/gain") == 0
        sender.send("/ping")
        assert osc.decode(ear.recv(999))[0] == "/pong"
        assert ("/done", "/reply") in sender.ask("/reply", 0)


def test_subscribers_hear_of_changes_under_their_pattern_but_not_of_their_own(lone):
    listener = lone.client(transport="slip")
    listener.ask("/subscribe", "/voice/*/gain")
    lone.osc.ask("/voice/a/gain", -3.0)
    lone.osc.ask("/voice/a/pan", 1.0)
    assert listener.sync() == [("/voice/a/gain", -3)]
    assert listener.ask("/voice/a/gain", -4.0) == []
    listener.ask("/unsubscribe")
    lone.osc.ask("/voice/a/gain", -5.0)
    assert listener.sync() == []


def test_subscribers_are_limited_and_one_that_has_gone_gives_way(lone):
    clients = [lone.client() for _ in range(64)]
    for client in clients:
        client.ask("/subscribe", "/master/mute")
    assert "64 subscribers" in lone.osc.refusal("/subscribe")
    clients[0].close()
    lone.osc.ask("/master/mute", 1)
    lone.osc.ask("/subscribe", "/master")


@pytest.mark.sanitized
def test_a_subscriber_outlasts_any_number_of_passing_senders(lone):
    lone.osc.ask("/subscribe", "/master/mute")
    for _ in range(700):
        passer = osc.Client(lone.port)
        passer.ask("/ping")
        passer.close()
    lone.client().ask("/master/mute", 1)
    assert lone.osc.expect("/master/mute") == [1]


def test_without_jack_time_passes_for_bundles_and_glides(lone):
    assert lone.osc.get("/status/audio") == "waiting"
    due = time.time() + 0.7
    lone.osc.send_packet(bundle(due, message("/master/gain", -12.0, 0.2)))
    lone.osc.send_packet(bundle(due + 3600, message("/master/mute", 1)))
    lone.osc.send_packet(bundle(due - 3600, message("/voice/late/gain", -1.0)))
    assert lone.osc.get("/voice/late/gain") == -1
    wait_until(lambda: lone.osc.get("/master/gain") == -12, "the glide")
    assert time.time() > due
    assert lone.osc.get("/master/mute") == 0


def test_a_tcp_stream_may_be_cut_anywhere(lone):
    for transport in "slip", "length":
        client = lone.client(transport=transport)
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        stream = b"".join(client.frame(message("/sync", n)) for n in range(200))
        cuts = sorted(random.Random(1).sample(range(len(stream)), 300))
        for start, end in zip([0] + cuts, cuts + [len(stream)]):
            client.socket.sendall(stream[start:end])
        assert [client.expect("/synced")[0] for _ in range(200)] == list(range(200))


@pytest.mark.sanitized
def test_a_tcp_peer_that_never_reads_is_dropped_and_delays_no_one(lone):
    stalled = lone.client(transport="length")
    for number in range(20):
        lone.osc.ask(f"/voice/v{number}/gain", 0.0)
    with pytest.raises(ConnectionError):
        for _ in range(100000):
            stalled.send("/help", "/")
            lone.osc.ask("/ping")
    assert "dropped" in lone.log()


@pytest.mark.sanitized
def test_idle_connections_cannot_lock_others_out(lone):
    for _ in range(140):
        lone.client(transport="length")
    lone.ctl("get", "/master/gain")


@pytest.mark.parametrize("opening", [b"POST / HTTP/1.1\r\n\r\n\xc0", struct.pack(">i", 70000)])
@pytest.mark.sanitized
def test_a_stream_that_is_not_osc_is_refused_and_closed(lone, opening):
    client = lone.client(transport="length")
    client.socket.sendall(opening + message("/quit") + b"\xc0")
    assert "65536" in client.expect("/fail")[1]
    with pytest.raises((EOFError, ConnectionError)):
        client.receive()
    lone.osc.ask("/ping")


def test_a_port_in_use_is_a_clear_error(lone):
    done = run("textured", "--port", lone.port, "--http-port", 0, "--no-state", status=1)
    assert f":{lone.port} is already in use" in done.stderr and "--port" in done.stderr


@pytest.mark.parametrize("arguments, advice", [
    (["--prot", 1], "--port"), (["--port", "x"], "1 to 65535"), (["--outputs=65"], "1 to 64"),
    (["--name"], "needs a value"), (["--bind", "gallery.local"], "IP address"),
    (["--allow", "10.0.0.0/33"], "192.168.1.0/24"), (["--connect", "left"], "system:playback"),
])
def test_a_wrong_option_says_what_would_work(arguments, advice):
    assert advice in run("textured", *arguments, status=2).stderr


def test_quit_is_answered_and_ends_the_daemon(lone):
    lone.osc.send("/quit")
    lone.osc.expect("/done", "/quit")
    assert lone.process.wait(osc.PATIENCE_S) == 0


def test_a_source_that_is_missing_at_the_start_plays_once_it_appears(start_daemon, tmp_path):
    daemon = start_daemon("late.wav")
    wait_until(lambda: "late.wav" in daemon.log(), "the complaint")
    write_noise(tmp_path / "draft.wav").rename(tmp_path / "late.wav")
    daemon.osc.ask("/subscribe", "/voice/main/grain")
    daemon.osc.expect("/voice/main/grain")


def test_text_from_outside_stays_one_line_and_cannot_flood_the_log(lone):
    lone.osc.send("/x\n<0>forged\x1b[2J")
    for _ in range(300):
        lone.osc.refusal("/nothing")
    lines = lone.log().splitlines()
    assert all(line.startswith("textured: ") and line.isprintable() for line in lines)
    assert any("forged" in line for line in lines) and len(lines) < 60


def test_the_reference_is_current():
    assert run("textured", "--reference").stdout == (SOURCE / "docs/osc.md").read_text(), \
        "run `make reference`"


def test_the_reference_has_every_address_that_the_daemon_has(lone, tmp_path):
    lone.osc.ask("/corpus/C/load", write_noise(tmp_path / "R.wav", seconds=1))  # a region too
    lone.osc.ask("/voice/V/corpus", "C")
    replies = lone.client(transport="length").ask("/help")
    addresses = [re.sub(r"^/output/\d+", "/output/N", reply[1])
                 for reply in replies if reply[0] == "/about"]
    reference = run("textured", "--reference").stdout
    assert {"/quit", "/voice/V/gain", "/corpus/C/load"} <= set(addresses)
    assert [address for address in addresses if f"`{address}`" not in reference] == []


def test_the_manual_page_has_every_option():
    page = (SOURCE / "docs/textured.1").read_text().replace("\\-", "-")
    options = [word for word in run("textured", "--help").stdout.split() if word.startswith("--")]
    assert len(options) > 20 and [option for option in options if option not in page] == []
