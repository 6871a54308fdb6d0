"""The HTTP port: whom it serves, what it serves to the page, and how it bears bad clients."""

import os
import random
import re
import socket
import subprocess
from urllib.parse import unquote_to_bytes

import numpy as np
import pytest
import soundfile

import osc
from hosts import FRIEND, OURS, STRANGER
from live import end, free_port, spawn, wait_until, write_noise
from programs import BUILD, SOURCE, run
from web import WebSocketClient, connect, fetch, query

UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA=="}


def statuses(daemon, **headers):
    """Of the page, the tree, the media and a WebSocket."""
    return [fetch(daemon, target, **headers).status for target in ("/?HTML", "/", "/_media")] + [
        fetch(daemon, "/", **headers, **UPGRADE).status]


SERVED, REFUSED = [200, 200, 200, 101], [403] * 4


def test_a_foreign_host_is_refused(start_daemon):
    daemon = start_daemon("--http-host", "stage.example")
    port, machine = daemon.http_port, socket.gethostname().split(".")[0]
    for host in ("other.example", f"other.example:{port}", "localhost.other.example",
                 f"127.0.0.1.other.example:{port}", "localhost:1@other.example",
                 f"{machine}.other.example", "a.stage.example", "a" * 2000):
        assert statuses(daemon, Host=host) == REFUSED, host
    for host in (f"localhost:{port}", "LOCALHOST", f"[::1]:{port}", machine,
                 f"{machine}.local.:{port}", f"stage.example:{port}"):
        assert statuses(daemon, Host=host) == SERVED, host
    assert b"--http-host" in fetch(daemon, "/", Host="other.example").body
    assert "host name" in run("textured", "--http-host", "http://a", status=2).stderr


def test_a_foreign_origin_is_refused(start_daemon):
    daemon = start_daemon()
    own = f"http://127.0.0.1:{daemon.http_port}"
    for origin in ("http://other.example", "null", "http://127.0.0.1", "http://127.0.0.1:1",
                   f"{own}.other.example", f"{own}0", "file://", f"{own}/" + "a" * 2000):
        assert statuses(daemon, Origin=origin) == REFUSED, origin
    assert statuses(daemon, Origin=own) == SERVED
    assert "Access-Control-Allow-Origin" not in fetch(daemon, "/", Origin=own).headers


def test_other_hosts_have_the_rights_that_they_have_by_osc(network, start_daemon, tmp_path):
    with pytest.raises(ConnectionRefusedError):
        fetch(start_daemon(), "/", host=OURS, source=FRIEND)
    (tmp_path / "media").mkdir()
    write_noise(tmp_path / "media/open.wav", seconds=1)
    secret = write_noise(tmp_path / "secret.wav", seconds=1)
    daemon = start_daemon("--bind", "any", "--allow", "10.9.1.0/24", "--media", "media", name="b")
    with pytest.raises(ConnectionError):
        fetch(daemon, "/", host=OURS, source=STRANGER)
    assert statuses(daemon, host=OURS, source=FRIEND) == SERVED
    friend = WebSocketClient(daemon, OURS, FRIEND)
    friend.ask("/corpus/a/load", "open.wav")
    assert "media" in friend.refusal("/corpus/b/load", secret)
    assert "own machine" in friend.refusal("/quit")
    WebSocketClient(daemon).ask("/corpus/b/load", secret)


def test_the_page_is_served_as_it_is_in_the_tree_and_needs_nothing_else(start_daemon):
    daemon = start_daemon()
    page = fetch(daemon, "/", Accept="text/html,*/*")
    assert page.body == (SOURCE / "clients/web/index.html").read_bytes()
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    for kind, name in ("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml"):
        for path in (SOURCE / "clients/web").rglob(f"*.{kind}"):
            response = fetch(daemon, f"/_page/{path.relative_to(SOURCE / 'clients/web')}")
            assert response.headers["Content-Type"].startswith(name)
            assert response.body == path.read_bytes()
            assert not re.search(rb"https?://(?!www\.w3\.org/2000/svg)", response.body)
    head = fetch(daemon, "/?HTML", "HEAD")
    assert (head.body, head.headers["Content-Length"]) == (b"", str(len(page.body)))
    assert fetch(daemon, "/_page/../../README.md").status == 404
    assert fetch(daemon, "/master/gain", "POST").status == 405


@pytest.mark.sanitized
def test_the_media_are_listed_by_their_very_bytes_and_nothing_beyond_them(start_daemon, tmp_path):
    media = tmp_path / "media"
    (media / "deep").mkdir(parents=True)
    sound = write_noise(tmp_path / "secret.wav", seconds=1).read_bytes()
    names = {b"100% <b>.wav", b"deep/caf\xc3\xa9.flac", b"latin\xe9.wav", b"two\nlines.wav"}
    for name in names | {b".hidden.wav", b"notes.txt"}:
        (media / os.fsdecode(name)).write_bytes(sound)
    (media / "link.wav").symlink_to(tmp_path / "secret.wav")
    (media / "outside").symlink_to(tmp_path)
    there, missing = query(start_daemon("--media", media, "--media", "gone"), "/_media")["folders"]
    assert there["path"] == str(media)
    assert {unquote_to_bytes(name) for name in there["files"]} == names
    assert missing["files"] == [] and "gone" in missing["trouble"]


@pytest.mark.sanitized
def test_a_corpus_is_drawn_from_what_it_holds(start_daemon, tmp_path):
    time = np.arange(3 * 48000) / 48000
    for name, amplitude, hz in ("a", 0.5, 500), ("b", 0.05, 4000):
        soundfile.write(tmp_path / f"{name}.wav", amplitude * np.sin(2 * np.pi * hz * time), 48000)
    daemon = start_daemon()
    daemon.osc.ask("/corpus/c/load", "a.wav", "b.wav")
    summary = query(daemon, "/_corpus/c")
    assert summary["duration"] == 6
    assert summary["files"] == [{"name": "a.wav", "start": 0}, {"name": "b.wav", "start": 3}]

    features = ["start"] + [feature["name"] for feature in summary["features"]]
    points = np.frombuffer(fetch(daemon, "/_corpus/c/points").body, "<f4")
    starts, centroids = points.reshape(-1, len(features)).T[[0, features.index("centroid")]]
    assert starts[0] == 0 and (np.diff(starts) > 0).all()
    assert centroids == pytest.approx(np.where(starts < 3, 500, 4000), rel=0.1)

    levels = np.frombuffer(fetch(daemon, "/_corpus/c/levels?from=1&to=5&columns=4").body, "<f4")
    assert levels.reshape(4, 3)[[0, 3]].ravel() == pytest.approx(
        [0.5 / 2**0.5] * 2 + [500] + [0.05 / 2**0.5] * 2 + [4000], rel=0.05)
    assert len(fetch(daemon, "/_corpus/c/levels?from=9&to=-1&columns=1e9").body) == 8192 * 12
    for target, status in {"c/levels?to=nan": 400, "c/sound": 404, "d": 404, "": 404}.items():
        assert fetch(daemon, f"/_corpus/{target}").status == status


@pytest.mark.sanitized
def test_broken_requests_leave_nothing_behind(start_daemon):
    daemon = start_daemon()
    query(daemon, "/")
    before = daemon.resources()["descriptors"]
    good = b"GET /master?VALUE HTTP/1.1\r\nHost: localhost\r\n\r\n"
    upgrade = good[:-2] + "".join(f"{k}: {v}\r\n" for k, v in UPGRADE.items()).encode() + b"\r\n"
    generator = random.Random(1)
    requests = [b"", good[:20], good * 50, good.replace(b"GET", b"CONNECT"), b"GET / HTTP/1.0\n\n",
                good[:-2] + b"Content-Length: 9\r\n\r\nabc", good[:-2] + b"Accept: " + b"a" * 40000,
                upgrade.replace(b"websocket", b"h2c"), upgrade + generator.randbytes(5000)]
    for _ in range(100):
        damaged = bytearray(generator.choice([good, upgrade]))
        damaged[generator.randrange(len(damaged))] = generator.randrange(256)
        requests.append(damaged)
    for request in requests:
        with connect(daemon) as connection:
            connection.sendall(request)
            daemon.osc.sync()
    assert query(daemon, "/master/mute?VALUE") == {"VALUE": [0]}
    wait_until(lambda: daemon.resources()["descriptors"] <= before, "the sockets to close")


@pytest.mark.sanitized
def test_a_websocket_that_never_reads_or_sends_too_much_is_dropped_alone(start_daemon):
    daemon = start_daemon()
    daemon.osc.ask("/voice/a/gain", 0)
    deaf, wordy, good = (WebSocketClient(daemon) for _ in range(3))
    flood = osc.bundle(osc.AT_ONCE, *[osc.message("/help")] * 64)
    for _ in range(1000):
        try:
            deaf.send_packet(flood)
        except ConnectionError:
            break
        good.sync()
        if "dropped the WebSocket" in daemon.log():
            break
    assert "pile up" in daemon.log()
    wordy.send_packet(bytes(70000))
    with pytest.raises((EOFError, ConnectionError)):
        wordy.receive()
    assert good.get("/voice/a/gain") == 0


def test_a_reader_that_dawdles_holds_up_no_one_and_still_gets_it_all(start_daemon):
    daemon = start_daemon()
    for number in range(40):
        daemon.osc.ask(f"/voice/v{number}/gain", 0)
    with connect(daemon) as dawdler:
        dawdler.sendall(b"GET /voice HTTP/1.1\r\n\r\n")
        dawdler.recv(1, socket.MSG_PEEK)
        whole = fetch(daemon, "/voice").body
        assert len(whole) > 500000  # more than the sockets hold
        assert dawdler.makefile("rb").read().endswith(b"\r\n\r\n" + whole)


def test_connections_beyond_the_limit_are_turned_away_until_there_is_room(start_daemon):
    daemon = start_daemon()
    clients = [WebSocketClient(daemon) for _ in range(128)]
    with pytest.raises(ConnectionError):
        fetch(daemon, "/")
    assert clients[0].get("/master/mute") == 0
    before = daemon.resources()["descriptors"]
    clients[1].close()
    wait_until(lambda: daemon.resources()["descriptors"] < before, "the socket to close")
    assert fetch(daemon, "/?HOST_INFO").status == 200


def test_a_taken_default_port_costs_the_page_but_not_the_sound(network, jack_name):
    with socket.create_server(("127.0.0.1", 7771)):
        process = spawn(BUILD / "textured", "--no-state", stderr=subprocess.PIPE, text=True)
        assert any("without the web page" in line for line in process.stderr)
        assert osc.Client(7770, transport="length").get("/master/mute") == 0
        assert end(process) == 0


def test_the_port_can_be_off_and_a_chosen_one_must_be_free(start_daemon):
    daemon = start_daemon()
    clash = run("textured", "--port", free_port(), "--http-port", daemon.http_port, "--no-state",
                status=1)
    assert "--http-port" in clash.stderr
    silent = start_daemon("--http-port", 0, name="silent")
    with pytest.raises(ConnectionRefusedError):
        fetch(silent, "/")
