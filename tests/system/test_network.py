"""What other hosts may and may not do."""

import os
import socket
import time

import pytest

import osc
from hosts import FRIEND, OURS, STRANGER
from live import wait_until, write_noise
from sound import assert_unbroken, write_hum


def from_host(daemon, host, **options):
    return daemon.client(host=OURS, source=host, **options)


def test_by_default_other_hosts_find_nothing_listening(network, start_daemon):
    daemon = start_daemon()
    for transport in "udp", "length":
        with pytest.raises(ConnectionRefusedError):
            from_host(daemon, FRIEND, transport=transport).ask("/ping")


def test_only_allowed_networks_are_heard(network, start_daemon):
    daemon = start_daemon("--bind", "any", "--allow", "10.9.1.0/24")
    stranger = from_host(daemon, STRANGER)
    stranger.send("/master/mute", 1)
    stranger.send("/ping")
    with pytest.raises((EOFError, ConnectionError)):
        from_host(daemon, STRANGER, transport="length").ask("/master/mute", 1)
    for transport in "udp", "slip":
        assert from_host(daemon, FRIEND, transport=transport).get("/master/mute") == 0
    with pytest.raises(TimeoutError):
        stranger.receive(0.1)


@pytest.mark.parametrize("transport", ["udp", "length"])
def test_other_hosts_read_only_the_media_and_cannot_quit(
        network, start_daemon, tmp_path, transport):
    media = tmp_path / "media"
    media.mkdir()
    write_noise(media / "open.wav", seconds=1)
    secret = write_noise(tmp_path / "secret.wav", seconds=1)
    (media / "link.wav").symlink_to(secret)
    daemon = start_daemon("--bind", "0.0.0.0", "--media", media)
    friend = from_host(daemon, FRIEND, transport=transport)

    friend.ask("/corpus/a/load", "open.wav")
    for path in secret, "../secret.wav", "secret.wav", "link.wav", tmp_path:
        assert "media" in friend.refusal("/corpus/b/load", path)
    assert "media" in friend.refusal("/score/play", secret)
    assert "own machine" in friend.refusal("/quit")
    friend.send_packet(osc.bundle(time.time() + 0.2, osc.message("/quit")))
    friend.expect("/fail", "/quit")
    daemon.osc.ask("/corpus/b/load", secret)


def test_a_reload_for_another_loudness_follows_no_link_that_the_load_might_not(
        network, start_daemon, tmp_path):
    media = tmp_path / "media"
    media.mkdir()
    write_noise(media / "open.wav", seconds=1)
    (media / "link.wav").symlink_to(write_noise(tmp_path / "secret.wav", seconds=1))
    daemon = start_daemon("--bind", "0.0.0.0", "--media", media)
    for client, files in (from_host(daemon, FRIEND, transport="length"), 1), (daemon.osc, 2):
        client.ask("/corpus/a/load", media)
        client.ask("/corpus/a/normalize", -20.0 - files)
        client.ask("/corpus/a/add", "open.wav")  # which waits for the reload
        assert client.get("/corpus/a/files") == files + 1


def test_replies_come_from_the_address_that_was_asked(network, start_daemon):
    daemon = start_daemon("--bind", "any")
    assert daemon.client(host="10.9.3.3", source=FRIEND).get("/master/gain") == 0


def test_a_host_gets_a_bounded_answer_however_many_ports_it_asks_from(network, start_daemon):
    daemon = start_daemon("--bind", "any")
    daemon.osc.ask("/voice/a/gain", 0.0)
    began = time.monotonic()
    clients = [from_host(daemon, FRIEND) for _ in range(50)]
    for client in clients:
        client.send("/help")
    daemon.osc.ask("/ping")
    elapsed = time.monotonic() - began
    received = 0
    for client in clients:
        client.socket.setblocking(False)
        with pytest.raises(BlockingIOError):
            while True:
                received += len(client.socket.recv(1 << 16))
    assert 0 < received <= (96 + 32 * elapsed) * 1024
    assert from_host(daemon, STRANGER).get("/master/gain") == 0
    assert from_host(daemon, FRIEND, transport="length").get("/master/gain") == 0


def test_a_fifo_or_a_device_is_refused_as_a_source(start_daemon, tmp_path):
    daemon = start_daemon()
    os.mkfifo(tmp_path / "pipe.wav")
    for path in tmp_path / "pipe.wav", "/dev/zero":
        assert str(path) in daemon.osc.refusal("/corpus/a/load", path)


def test_the_costliest_questions_leave_no_gap(daemon, tmp_path):
    for number in range(100):
        daemon.osc.ask(f"/voice/v{number}/gain", 0.0)
    daemon.play(write_hum(tmp_path / "hum.wav"))
    finish = daemon.start_recording(3)
    daemon.client().send_packet(osc.bundle(osc.AT_ONCE, *[osc.message("/help", "/")] * 12))
    assert_unbroken(*finish())


def flood_packets():
    gain = osc.message("/voice/main/gain", -1.0)
    return [
        gain, osc.message("/voice/main/gain", 0.0), osc.message("/ping"),
        osc.message("/get", "/voice/*/level"), osc.message("/voice/main/pan", 0.1, 0.5),
        osc.bundle(osc.AT_ONCE, gain, gain), osc.bundle(time.time() + 9999, gain),
        osc.message("/voice/main/gian", 1), osc.message("/voice/main/gain", float("nan")),
        osc.message("/voice/main/gain", "loud"), osc.message("/" + "*?" * 100, 1), gain[:-3],
        osc.string("/x") + osc.string(",b"), osc.bundle(osc.AT_ONCE, gain)[:-1], b"\xff" * 333, b"",
    ]


def test_twenty_thousand_messages_a_second_leave_no_gap(daemon, tmp_path):
    daemon.play(write_hum(tmp_path / "hum.wav"))
    packets = flood_packets()
    finish = daemon.start_recording(11)
    began = time.monotonic()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for count in range(200000):
            sender.sendto(packets[count % len(packets)], ("127.0.0.1", daemon.port))
            if count % 100 == 0:
                time.sleep(max(began + count / 20000 - time.monotonic(), 0))
    sound, rate = finish()
    assert_unbroken(sound, rate)
    wait_until(daemon.answers, "a pong")
    assert daemon.osc.get("/status/starved") == 0
