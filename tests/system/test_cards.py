"""Sound cards that come and go, under jackd and under PipeWire."""

import configparser
import os
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

from cards import (HDMI, JACK_SOCKET, USB, Cards, add_pipewire_sink, await_device, children_of,
                   drop_out)
from live import end, spawn, wait_until, write_noise
from midi import Device, build_device
from programs import SOURCE, links_with


def unit(name):
    parser = configparser.ConfigParser(strict=False, interpolation=None)
    parser.read(SOURCE / f"systemd/system/{name}.service.in")
    return parser


@pytest.fixture
def noise(tmp_path):
    return write_noise(tmp_path / "noise.wav", seconds=2)


def test_the_sound_returns_to_a_card_that_dropped_out(start_daemon, tmp_path, noise):
    cards = Cards(tmp_path, USB)
    daemon = start_daemon("--start-jack", noise, env=cards.env)
    daemon.await_audio()
    drop_out(daemon, cards, 0, "USB")
    drop_out(daemon, cards, 0, "USB", seconds=7)
    assert len(children_of(daemon.process)) == 1


def test_under_the_system_units_the_sound_returns_too(start_daemon, tmp_path, noise):
    """A thread stands in for systemd, and starts the unit's jackd whenever that has ended."""
    cards = Cards(tmp_path, USB)
    service = unit("textured-jackd")["Service"]
    assert service["Restart"] == "always"
    text = (SOURCE / "systemd/system/textured-jackd.service.in").read_text()
    options = text.split('"JACKD_OPTIONS=')[1].split('"')[0].split()
    ending, servers = threading.Event(), []

    def supervise():
        while not ending.is_set():
            if not servers or servers[-1].poll() is not None:
                ending.wait(float(service["RestartSec"]) if servers else 0)
                servers.append(spawn("jackd", *options, env=os.environ | cards.env,
                                     stdout=subprocess.DEVNULL))
            ending.wait(0.05)
        end(servers[-1], patience=1)

    manager = threading.Thread(target=supervise)
    manager.start()
    try:
        command = unit("textured")["Service"]["ExecStart"].split()
        daemon = start_daemon(*command[1:command.index("--config")], noise, env=cards.env)
        daemon.await_audio()
        drop_out(daemon, cards, 0, "USB")
        daemon.stop()
    finally:
        ending.set()
        manager.join()


def test_the_system_units_load_the_sound_driver_before_they_allow_its_devices():
    for name in "textured", "textured-jackd":
        for key in "Wants", "After":
            assert "modprobe@snd.service" in unit(name)["Unit"].get(key, "")


@pytest.mark.parametrize("present, faults, arguments, chosen", [
    ([HDMI, USB], [], [], "USB Audio Device"),
    ([JACK_SOCKET, USB], [(0, "gone")], [], "hw:1,0"),
    ([JACK_SOCKET, HDMI], [(0, "undrivable")], [], "vc4-hdmi"),
    ([JACK_SOCKET, HDMI, USB], [], ["--device", "usb"], "hw:2,0"),
    ([JACK_SOCKET, USB], [], ["--device", "hw:Device"], "hw:1,0"),
    ([HDMI], [(0, "undrivable")], [], "dummy driver"),
    ([JACK_SOCKET], [], ["--device", "USB"], "dummy driver"),
])
def test_start_jack_takes_the_best_card_that_works_and_status_names_it(
        start_daemon, tmp_path, present, faults, arguments, chosen):
    cards = Cards(tmp_path, *present)
    for fault in faults:
        cards.mark(*fault)
    daemon = start_daemon("--start-jack", *arguments, env=cards.env)
    await_device(daemon, chosen)
    assert chosen in daemon.ctl("status").stdout


def test_start_jack_leaves_hdmi_for_a_card_that_comes_late(start_daemon, tmp_path):
    cards = Cards(tmp_path, HDMI, USB)
    cards.unplug(1)
    daemon = start_daemon("--start-jack", env=cards.env)
    await_device(daemon, "hdmi")
    cards.plug(1)
    await_device(daemon, "USB")


def test_the_dummy_driver_of_another_jackd_is_named_too(daemon):
    await_device(daemon, "the dummy driver, which makes no sound")


@pytest.fixture
def may_lock_memory():
    capabilities = Path("/proc/self/status").read_text().split("CapEff:")[1].split()[0]
    if not int(capabilities, 16) >> 14 & 1 or links_with("san.so"):
        pytest.skip("this needs CAP_IPC_LOCK, and no sanitizer")


def test_locked_memory_is_handed_back_when_its_voices_have_gone(may_lock_memory, start_daemon,
                                                                noise):
    daemon = start_daemon("--inputs", 0)
    daemon.play(noise)
    before = daemon.resources()["memory"]
    for voice in "abc":
        for name, value in ("engine", "statistical"), ("corpus", "main"), ("play", 1):
            daemon.osc.send(f"/voice/{voice}/{name}", value)
        wait_until(lambda: daemon.osc.get(f"/voice/{voice}/level") > -60, "the voice to sound")
    taken = daemon.resources()["memory"] - before
    assert taken > 10
    for voice in "abc":
        daemon.osc.send(f"/voice/{voice}/free")
    wait_until(lambda: daemon.resources()["memory"] - before < taken / 3, "the memory to return")


def test_the_audio_threads_memory_stays_out_of_swap(may_lock_memory, daemon, noise):
    daemon.play(noise)

    def unlocked():
        maps = Path(f"/proc/{daemon.process.pid}/smaps").read_text().splitlines()
        flags = [line.split() for line in maps if line.startswith("VmFlags")]
        return [each for each in flags if "wr" in each and "lo" not in each]

    wait_until(lambda: not unlocked(), "all that can be written to be locked")


class PipeWire:
    def __init__(self, tool):
        self.tool = tool
        self.process = spawn("pipewire", stderr=subprocess.DEVNULL)
        wait_until(lambda: tool("pw-cli", "info", 0, check=False), "PipeWire")

    def plug(self, name):
        add_pipewire_sink(self.tool, name)

    def unplug(self, name):
        self.tool("pw-cli", "destroy", name)

    def await_sound_on(self, name):
        def others(port):
            return self.tool("pw-jack", "jack_lsp", "-c", f"textured:{port}").split()[1:]

        wait_until(lambda: others("out_1") + others("out_2") == [
            f"{name}:playback_FL", f"{name}:playback_FR"], f"the outputs to be on {name} alone")


@pytest.fixture
def start_pipewire(stopped_jack, tmp_path_factory, monkeypatch):
    if not shutil.which("pw-jack") or links_with("san.so"):
        pytest.skip("this needs PipeWire, and no sanitizer")
    if os.geteuid() != 0:
        pytest.skip("only root has a /dev/shm of its own, in which to use jackd's default name")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path_factory.mktemp("pw")))
    for name in "JACK_DEFAULT_SERVER", "PIPEWIRE_RUNTIME_DIR", "PIPEWIRE_REMOTE":
        monkeypatch.delenv(name, raising=False)
    started = []
    yield lambda: started.append(PipeWire(stopped_jack.tool)) or started[-1]
    for pipewire in started:
        end(pipewire.process)


def test_it_plays_on_whichever_of_pipewire_and_jackd_runs(start_pipewire, start_daemon, noise):
    daemon = start_daemon(noise)
    pipewire = start_pipewire()
    pipewire.plug("speakers")
    pipewire.await_sound_on("speakers")
    await_device(daemon, "speakers")
    daemon.await_sound()
    daemon.jack.start()
    await_device(daemon, "dummy driver")
    daemon.stop()


@pytest.mark.parametrize("wrapper", [["pw-jack"], []], ids=["pw-jack", "plain"])
def test_under_pipewire_the_sound_follows_its_card_back(start_pipewire, start_daemon, wrapper):
    pipewire = start_pipewire()
    pipewire.plug("usb")
    pipewire.plug("hdmi")
    daemon = start_daemon("--start-jack", wrapper=wrapper)
    pipewire.await_sound_on("usb")
    for _ in range(2):
        pipewire.unplug("usb")
        pipewire.await_sound_on("hdmi")
        pipewire.plug("usb")
        pipewire.await_sound_on("usb")
    assert 'playing on hdmi, until "usb" is there' in daemon.log()
    assert children_of(daemon.process) == []
    daemon.stop()


@pytest.mark.parametrize("first, arguments", [
    ("hdmi", []), ("dummy-output", []), ("builtin", ["--device", "USB"])])
def test_under_pipewire_the_card_may_come_late(start_pipewire, start_daemon, first, arguments):
    pipewire = start_pipewire()
    pipewire.plug(first)
    daemon = start_daemon(*arguments)
    pipewire.await_sound_on(first)
    pipewire.plug("usb")
    pipewire.await_sound_on("usb")
    daemon.stop()


def test_midi_comes_and_goes_through_pipewire(start_pipewire, start_daemon, tmp_path):
    start_pipewire().plug("speakers")
    daemon = start_daemon()
    daemon.await_audio()
    desk = Device(build_device(tmp_path), daemon.jack, wrapper=["pw-jack"])
    daemon.osc.ask("/learn", "/master/gain")
    wait_until(lambda: desk.send("b00700") or daemon.osc.get("/master/gain") == -60, "the fader")
    daemon.osc.ask("/master/gain", 0.0)
    desk.until("b0077f")
    desk.unplug()
    daemon.stop()
