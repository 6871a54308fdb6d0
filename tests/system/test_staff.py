"""The config's `access`: what strangers and the staff can do from a network namespace of their own,
and the staff's page."""

import contextlib
import os
import re
import signal
import time
from urllib.parse import urlsplit

import pytest

import osc
from hosts import CLONE_NEWNET, ip
from live import LIBC, wait_until
from programs import run
from web import WebSocketClient, fetch, query

DAEMON, TRUSTED, PHONE, OTHER_PHONE, STRANGER = (f"10.8.0.{n}" for n in range(1, 6))
CONFIG = f"""
server: {{name: forest}}
voice: {{rain: {{gain: -6}}}}
group: {{staff: {{voices: "*", gain: -21}}, door: {{voices: "*"}}}}
scene:
  day: {{fade: 0, voice: {{rain: {{pan: 0.5}}}}}}
  night: {{fade: 0, voice: {{rain: {{pan: -0.5}}}}}}
map:
  /fader: {{to: /group/staff/gain, range: [-60, 24]}}
  /door:
    - {{to: /group/door/duck, values: [-15, 120]}}
    - {{to: /group/door/duck, values: [0], when: release}}
    - {{to: /scene/night/recall, when: release}}
access:
  trusted: [{TRUSTED}]
  staff:
    key-file: staff.key
    controls:
      /group/staff/gain: {{label: Volume, range: [-30, 0]}}
      /voice/rain/gain: [-20, -3]
      /scene/day/recall: Day
      /scene/night/recall: Night
      /master/mute: Silence
"""
TRANSPORTS = ["udp", "slip", "websocket"]
BEYOND_THE_CONTROLS = [
    ("/master/gain", 24.0), ("/master/ceiling", -3.0), ("/reset",), ("/quit",), ("/subscribe",),
    ("/help",), ("/revert",), ("/access/link",), ("/reply", 9999), ("/learn", "/master/gain"),
    ("/scene/day/store",), ("/group/staff/free",), ("/group/*/gain", 24.0),
    ("/group/staf?/gain", 24.0), ("/GROUP/staff/GAIN", 24.0), ("/group/staff/gain", "default"),
    ("/group/staff/gain", "24"), ("/group/staff/gain", float("nan")),
    ("/group/staff/gain/curve", 0.0, 24.0), ("/group/staff/gain/wander", 0.0, 24.0, 1.0),
    ("/group/staff/gain/lfo", 0.0, 24.0, 1.0), ("/fader", 1.0), ("/door", 1),
]


def at_once(*packets):
    return osc.bundle(osc.AT_ONCE, *packets)


@contextlib.contextmanager
def inside(namespace):
    home = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    try:
        assert LIBC.setns(namespace, CLONE_NEWNET) == 0
        yield
    finally:
        LIBC.setns(home, CLONE_NEWNET)
        os.close(home)


@pytest.fixture
def outside(network):
    """Sockets that are made `with outside():` lie in a second namespace, joined by a cable."""
    with open("/proc/thread-self/ns/net") as ours:
        with inside(ours.fileno()):
            assert LIBC.unshare(CLONE_NEWNET) == 0
            theirs = open("/proc/thread-self/ns/net")
            ip("link", "add", "far", "type", "veth", "peer", "name", "near", "netns",
               f"/proc/{os.getpid()}/fd/{ours.fileno()}")
            for host in TRUSTED, PHONE, STRANGER, OTHER_PHONE:
                ip("address", "add", f"{host}/24", "dev", "far")
            ip("link", "set", "far", "up")
    ip("address", "add", f"{DAEMON}/24", "dev", "near")
    ip("link", "set", "near", "up")
    with theirs:
        yield lambda: inside(theirs.fileno())


def start(start_daemon, folder, *arguments):
    (folder / "c.yaml").write_text(CONFIG)
    daemon = start_daemon("--config", folder / "c.yaml", *arguments)
    daemon.key = (folder / "staff.key").read_text().strip()
    return daemon


@pytest.fixture
def room(outside, start_daemon, tmp_path):
    return start(start_daemon, tmp_path, "--bind", "any")


def join(daemon, transport, source, key=None):
    if transport == "websocket":
        return WebSocketClient(daemon, DAEMON, source, target=f"/?key={key}" if key else "/")
    client = daemon.client(host=DAEMON, source=source, transport=transport)
    if key:
        client.ask("/access/key", key)
    return client


def settings_of(daemon):
    everything = daemon.client(transport="slip").values("/")
    return {address: values for address, values in everything.items() if "/status" not in address}


def test_a_stranger_can_do_nothing_and_learns_nothing(room, outside):
    before = settings_of(room)
    messages = [*BEYOND_THE_CONTROLS, ("/group/staff/gain", -3.0), ("/get", "/"), ("/ping",)]
    with outside():
        for transport in "udp", "slip", "length":
            stranger = join(room, transport, STRANGER)
            for message in messages:
                stranger.send(*message)
                assert stranger.receive()[:2] == ("/fail", message[0])
            stranger.send_packet(at_once(osc.message("/master/mute", 1)))
            assert "not among" in stranger.receive()[2]
        with pytest.raises(Exception, match="403"):
            join(room, "websocket", STRANGER)
        for target in ("/", "/?HTML", "/?HOST_INFO", "/master/gain", "/_media", "/_corpus/a/map",
                       "/staff", "/staff/controls", "/_page/index.html", "/_page/../master"):
            assert fetch(room, target, host=DAEMON, source=STRANGER).status == 403, target
    assert settings_of(room) == before


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_the_key_opens_the_controls_within_their_ranges_and_nothing_else(room, outside, transport):
    before = settings_of(room)
    with outside():
        staff = join(room, transport, PHONE, room.key)
    for message in BEYOND_THE_CONTROLS:
        assert staff.refusal(*message)
        staff.send_packet(at_once(at_once(osc.message(*message))))
        assert [reply[0] for reply in staff.sync()] == ["/fail"]
    staff.send_packet(osc.bundle(time.time() + 3600, osc.message("/group/staff/gain", -3.0)))
    assert "later time" in staff.sync()[0][2]
    assert staff.values("/") == {"/group/staff/gain": [-21], "/voice/rain/gain": [-6],
                                 "/master/mute": [0]}
    assert settings_of(room) == before

    for asked, allowed in (24.0, 0), (-90, -30), (-12.5, -12.5):
        staff.ask("/group/staff/gain", asked, 0.0)
        assert room.osc.get("/group/staff/gain") == allowed
    assert staff.ask("/scene/day/recall") == [("/done", "/scene/day/recall")]
    assert room.osc.get("/voice/rain/pan") == 0.5
    assert room.key not in room.log()


def test_by_http_the_staff_read_and_hear_only_their_controls(room, outside):
    with outside():
        staff = join(room, "websocket", PHONE, room.key)
        for target in "/", "/master/gain", "/group/staff/gain", "/_media", "/staff/../voice":
            assert fetch(room, f"{target}?key={room.key}", host=DAEMON, source=PHONE).status == 403
        listed = query(room, f"/staff/controls?key={room.key}", host=DAEMON, source=PHONE)
    assert [control["kind"] for control in listed["controls"]] == [
        "fader", "fader", "button", "button", "switch"]
    staff.command("LISTEN_ALL")
    staff.command("LISTEN", "/voice/new/gain")
    staff.sync()
    watcher = WebSocketClient(room)
    room.osc.ask("/voice/new/gain", -1.0)
    room.osc.ask("/master/mute", 1)
    watcher.expect("PATH_CHANGED")
    assert staff.sync() == [("/master/mute", 1)]


def test_a_trusted_host_keeps_its_rights_and_its_door_ducks(room, outside):
    with outside():
        sensor = join(room, "udp", TRUSTED)
        tree = fetch(room, "/", host=DAEMON, source=TRUSTED)
    assert tree.status == 200 and room.key.encode() not in tree.body
    assert "own machine" in sensor.refusal("/access/link")
    assert "own machine" in sensor.refusal("/master/ceiling", 0.0)
    sensor.ask("/door", 1)
    assert room.osc.get("/group/door/duck") == [-15, 120] and room.osc.get("/voice/rain/pan") == 0
    sensor.ask("/door", 0)
    assert room.osc.get("/group/door/duck") == 0 and room.osc.get("/voice/rain/pan") == -0.5
    assert room.osc.get("/group/staff/gain") == -21
    room.osc.ask("/master/ceiling", -9.0)
    for command in "/revert", "/reset":
        sensor.ask(command)
        assert room.osc.get("/master/ceiling") == -9


def test_wrong_keys_are_rationed_for_each_host_and_never_logged(room, outside):
    near_misses = [room.key[:-1], room.key + "0", room.key.upper() + "x", "", "0" * 300]
    with outside():
        stranger = join(room, "slip", STRANGER)
        guesses = near_misses * 8
        stranger.send_packet(at_once(*(osc.message("/access/key", each) for each in guesses)))
        reasons = [stranger.receive()[2] for _ in guesses]
        assert all("not the staff's key" in reason for reason in reasons[:5])
        assert sum("too many" in reason for reason in reasons) > 30
        assert 429 in {fetch(room, "/staff?key=x", host=DAEMON, source=STRANGER).status
                       for _ in range(20)}
        # Once in a thousand starts a host shares the stranger's ration.
        assert 200 in {fetch(room, f"/staff?key={room.key}", host=DAEMON, source=host).status
                       for host in (PHONE, TRUSTED, OTHER_PHONE)}
    assert room.key[:-1] not in room.log()


def test_the_link_lasts_until_its_file_is_removed(room, outside, tmp_path):
    assert re.fullmatch("[0-9a-f]{40}", room.key)
    assert (tmp_path / "staff.key").stat().st_mode & 0o777 == 0o600
    link = f"http://{DAEMON}:{room.http_port}/staff?key={room.key}"
    assert link in room.ctl("staff-link").stdout.split()
    assert room.stop() == 0
    assert link in room.start().ctl("staff-link").stdout.split()

    with outside():
        staff = join(room, "websocket", PHONE, room.key)
    (tmp_path / "staff.key").unlink()
    room.process.send_signal(signal.SIGHUP)
    wait_until(lambda: room.key not in room.ctl("staff-link").stdout, "a new key")
    staff.send("/master/mute", 1)
    assert staff.receive()[0] == "/fail" and room.osc.get("/master/mute") == 0


def test_a_key_that_cannot_lie_beside_the_config_is_kept_with_the_state(start_daemon, tmp_path):
    (tmp_path / "keys").symlink_to("/proc/nowhere")
    (tmp_path / "c.yaml").write_text(CONFIG.replace("staff.key", "keys/staff.key"))
    daemon = start_daemon("--config", tmp_path / "c.yaml")
    key = (daemon.state_dir / "keys/staff.key").read_text().strip()
    assert daemon.stop() == 0
    assert daemon.start().ctl("staff-link").stdout.endswith(f"?key={key}\n")


def test_a_weak_key_locks_the_staff_out_and_stops_nothing_else(start_daemon, tmp_path):
    (tmp_path / "staff.key").write_text("hunter2\n")
    daemon = start(start_daemon, tmp_path)
    assert "a key is 22 to 128" in daemon.log() and "hunter2" not in daemon.log()
    assert "the log says why" in daemon.ctl("staff-link", status=1).stderr
    for key in "hunter2", "":
        assert fetch(daemon, f"/staff?key={key}").status == 403


@pytest.mark.parametrize("text, message", [
    ("access: {trusted: [office]}", "not a network"),
    ("access: {staff: {key-file: k}}", "the staff need controls"),
    ("access: {staff: {controls: {/master/gain: Volume}}}", "needs a range"),
    ("access: {staff: {controls: {/master/gain: [0, -30]}}}", "from low to high"),
    ("access: {staff: {controls: {/master/gian: [-30, 0]}}}", "nearest is /master/gain"),
    ("access: {staff: {controls: {/master/ceiling: [-30, 0]}}}", "cannot be left"),
    ("access: {staff: {controls: {/reset: Reset}}}", "cannot be left"),
    ("access: {staff: {controls: {/voice/*/gain: [-30, 0]}}}", "use a group"),
    ("access: {staff: {controls: {/voice/a/corpus: Sound}}}", "in a scene"),
    ("map: {/door: {to: /master/gain, when: release}}", "values: [0]"),
    ("schedule: [{at: '9:00', recall: day}]", 'no scene "day"'),
])
def test_check_explains_a_mistake_and_makes_no_key(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    said = run("textured", "--check", "--config", tmp_path / "c.yaml", status=1).stderr
    assert message in said and "c.yaml:1:" in said
    assert os.listdir(tmp_path) == ["c.yaml"]


def test_the_staffs_page_on_a_phone(page, start_daemon, tmp_path):
    screen = pytest.importorskip("browser").PHONE
    daemon = start(start_daemon, tmp_path)
    link = daemon.ctl("staff-link").stdout.strip()
    assert urlsplit(link).hostname == "127.0.0.1"
    page.resize(screen)
    page.driver.get(link)
    page.find(".slider", "21")
    assert page.texts("button, .slider span:first-child") == [
        "Volume", "Rain volume", "Day", "Night", "Silence"]
    for control in page.driver.find_elements("css selector", "button, input"):
        box = control.rect
        assert box["height"] >= 44 and box["x"] + box["width"] <= screen[0]

    page.stroke(".slider input", (0.3, 0.5), (0.7, 0.5), (1.05, 0.5))
    wait_until(lambda: daemon.osc.get("/group/staff/gain") == 0, "the fader's top")
    page.click("button", "Night")
    wait_until(lambda: daemon.osc.get("/voice/rain/pan") == -0.5, "the scene")
    page.click("button", "Silence")
    page.find("[aria-pressed=true]", "Silence")
    daemon.osc.ask("/voice/rain/gain", -17.0)
    page.find(".slider", "17")

    assert daemon.stop() == 0
    page.find("#status", "No connection")
    daemon.start()
    page.find("#status", "Connected")
    (tmp_path / "staff.key").unlink()
    daemon.process.send_signal(signal.SIGHUP)
    page.find("#status", "no longer works")
    assert page.texts("button") == []
