"""Uploads, Listen, recordings and events, over HTTP."""

import io
import json
import os
import signal
import socket
import time
from urllib.parse import quote, unquote

import numpy as np
import pytest
import soundfile

from hosts import FRIEND, OURS
from live import wait_until, write_noise
from sound import assert_unbroken, write_beeps_in_noise, write_hum
from web import WebSocketClient, connect, fetch, query

STAFF = f"access: {{trusted: [{FRIEND}], staff: {{controls: {{/master/mute: Mute}}}}}}\n"


@pytest.fixture
def uploads(tmp_path):
    return tmp_path / "uploads"


@pytest.fixture
def host(start_daemon, uploads):
    return start_daemon("--no-state", "--upload-dir", uploads, "--upload-size", 20)


def put(daemon, name, body, **options):
    return fetch(daemon, f"/_uploads/{quote(name)}", "PUT", body=body, **options)


def begin(daemon, target, size):
    link = connect(daemon)
    link.sendall(f"PUT {target} HTTP/1.1\r\nContent-Length: {size}\r\n\r\n".encode())
    return link


def status_of(link):
    with link:
        return int(link.makefile("rb").readline().split()[1])


def everything_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def listen(daemon):
    """The stream, from its first sample on, and its rate."""
    with connect(daemon) as link:
        link.sendall(b"GET /_listen HTTP/1.1\r\n\r\n")
        stream = link.makefile("rb")
    assert b"200" in stream.readline()
    while stream.readline().strip():
        pass
    return stream, soundfile.info(io.BytesIO(stream.read(44) + bytes(4))).samplerate


def take(stream, frames):
    return np.frombuffer(stream.read(4 * frames), "<i2").reshape(-1, 2) / 32768


@pytest.mark.sanitized
def test_uploads_arrive_whole_under_clean_names_and_replace_nothing(host, uploads):
    random = np.random.default_rng(1)
    for name, size, stored in [
            ("a.wav", 20_000_000, "a.wav"), ("a.wav", 1, "a-2.wav"), ("a.wav", 4096, "a-3.wav"),
            ("Wald/ä +&#%.M4A", 131073, "Wald/ä +&#%.M4A"), ("<b>x.wav", 32768, "<b>x.wav"),
            (".hidden/ .c:\\d*?\t.ogg", 70000, "hidden/c__d___.ogg")]:
        body = random.bytes(size)
        response = put(host, name, body)
        assert response.status == 200, response.body
        assert unquote(json.loads(response.body)["path"]) == str(uploads / stored)
        assert (uploads / stored).read_bytes() == body
    assert (uploads / "a.wav").stat().st_size == 20_000_000
    assert len(query(host, "/_media")["folders"][-1]["files"]) == 6


@pytest.mark.sanitized
def test_bad_uploads_are_refused_and_leave_nothing(host, uploads, tmp_path):
    for name in "../x.wav", "../../x.wav", "a/.../x.wav", "a/", "x" * 250 + ".wav", "x.yaml", "x":
        assert put(host, name, b"sound").status in (400, 405, 415), name
    for target in "/_uploads/..%2Fx.wav", "/_uploads/%2E%2E/x.wav", "/_generated/..%2Fx":
        assert fetch(host, target, "PUT", body=b"sound").status in (400, 404, 405), target
    assert put(host, "x.wav", b"").status == 400
    assert put(host, "x.wav", b"sound", Origin="http://example.org").status == 403
    assert query(host, "/_uploads") == {"limit": 20_000_000}
    assert status_of(begin(host, "/_uploads/x.wav", 20_000_001)) == 413
    assert not uploads.exists() and not list(tmp_path.rglob("x*"))

    with begin(host, "/_uploads/deep/x.wav", 2_000_000) as link:
        link.sendall(bytes(1_000_000))
        wait_until(lambda: uploads.exists() and everything_in(uploads), "the upload to begin")
    wait_until(lambda: not everything_in(uploads), "the broken upload to go")
    with begin(host, "/_uploads/x.wav", 2_000_000):
        wait_until(lambda: everything_in(uploads), "the upload to begin")
        assert host.stop() == 0
    assert not everything_in(uploads)


def test_an_upload_leaves_the_disk_its_margin(mount_disk, host, uploads):
    mount_disk(uploads, "2m")
    assert status_of(begin(host, "/_uploads/x.wav", 2_000_000)) == 507
    assert put(host, "x.wav", bytes(1_000_000)).status == 200
    assert everything_in(uploads) == ["x.wav"]


def test_other_hosts_transfer_only_if_the_config_says_so_and_the_staff_never(
        network, start_daemon, uploads, tmp_path):
    config = tmp_path / "room.yaml"
    config.write_text(STAFF)
    daemon = start_daemon("--bind", "any", "--config", config, "--upload-dir", uploads)
    key = daemon.osc.ask("/access/link")[0][1].split("?")[1]
    sound = write_noise(tmp_path / "a.wav", seconds=1).read_bytes()
    afar = {"host": OURS, "source": FRIEND}

    def statuses(tail="", **options):
        return {fetch(daemon, f"/_uploads/a.wav{tail}", "PUT", body=b"x", **options).status} | {
            fetch(daemon, target + tail, "HEAD", **options).status
            for target in ("/_listen", "/_recordings", "/_uploads")}

    assert statuses(**afar) == {403}
    for target in "/_recordings/a.wav", "/_event/a/0":
        assert fetch(daemon, target, **afar).status == 403
    config.write_text(STAFF + "server: {allow-transfers: true}\n")
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: statuses(**afar) == {200}, "the reload")
    assert statuses(f"?{key}", **afar) == statuses(f"?{key}") == statuses(host=OURS) == {403}
    path = json.loads(put(daemon, "b.wav", sound, **afar).body)["path"]
    WebSocketClient(daemon, OURS, FRIEND).ask("/corpus/b/load", path)


def test_without_jack_it_can_be_listened_to_folded_to_stereo(start_daemon, tmp_path):
    daemon = start_daemon("--no-state", "--outputs", 4)
    stream, rate = listen(daemon)
    with stream:
        daemon.osc.ask("/voice/main/outputs", 4)
        daemon.play(write_hum(tmp_path / "hum.wav"))
        wait_until(lambda: take(stream, rate // 10).any(), "sound", every=0)
        sound = take(stream, rate)
    assert not sound[:, 0].any()
    assert_unbroken(sound[rate // 10:, 1:], rate)


def test_a_slow_listener_is_dropped_and_another_misses_nothing(stopped_jack, start_daemon,
                                                               tmp_path):
    stopped_jack.start(rate=96000, period=1024)
    daemon = start_daemon()
    daemon.play(write_hum(tmp_path / "hum.wav"))
    with socket.socket() as slow:
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        slow.connect(("127.0.0.1", daemon.http_port))
        slow.sendall(b"GET /_listen HTTP/1.1\r\n\r\n")
        stream, rate = listen(daemon)
        with stream:
            heard = []
            wait_until(lambda: heard.append(take(stream, rate // 4)) or "too slow" in daemon.log(),
                       "the slow one to be dropped", every=0)
            heard.append(take(stream, rate // 4))
    assert rate == 96000
    assert_unbroken(np.concatenate(heard), rate)


@pytest.mark.sanitized
def test_recordings_are_listed_and_downloaded_and_nothing_else_is(host, tmp_path):
    assert query(host, "/_recordings") == {"files": []}
    host.record_dir.mkdir()
    body = np.random.default_rng(2).bytes(9_000_001)
    for name in "é 1.wav", ".hidden.wav", "notes.txt", "../secret.wav":
        (host.record_dir / name).write_bytes(body)
    (host.record_dir / "link.wav").symlink_to(tmp_path / "secret.wav")
    os.mkfifo(host.record_dir / "fifo.wav")
    assert query(host, "/_recordings")["files"] == [
        {"name": "%C3%A9 1.wav", "size": len(body), "time": pytest.approx(time.time(), abs=600)}]
    idle = host.resources()["descriptors"]
    with connect(host) as quitter:
        quitter.sendall(b"GET /_recordings/%C3%A9%201.wav HTTP/1.1\r\n\r\n")
        assert quitter.recv(1)
        assert fetch(host, "/_recordings/%C3%A9%201.wav").body == body
    for name in "link.wav", "fifo.wav", ".hidden.wav", "notes.txt", "..%2Fsecret.wav", "no.wav":
        assert fetch(host, f"/_recordings/{name}").status == 404, name
    wait_until(lambda: host.resources()["descriptors"] <= idle, "the files to be closed")


@pytest.mark.sanitized
def test_events_are_listed_and_each_sounds_without_its_background(host, tmp_path):
    host.osc.ask("/corpus/a/load", write_beeps_in_noise(tmp_path / "a.wav", {2: 900, 5: 2500}))
    events = np.frombuffer(fetch(host, "/_events/a").body, "<f4").reshape(-1, 3)
    assert events[:, 0] == pytest.approx([2, 5], abs=0.1)
    for index, hz in enumerate([900, 2500]):
        sound, rate = soundfile.read(io.BytesIO(fetch(host, f"/_event/a/{index}").body))
        power = np.abs(np.fft.rfft(sound[:, 0])) ** 2
        near = np.abs(np.fft.rfftfreq(len(sound), 1 / rate) - hz) < 500
        assert power[~near].sum() < 0.003 * power.sum()  # the noise has 4% of the beep's power
    for target, status in ("/_event/a/2", 404), ("/_event/a/x", 400), ("/_events/b", 404):
        assert fetch(host, target).status == status
