"""The units, and what the daemon tells systemd, heard on a socket of the test's own."""

import os
import shlex
import shutil
import signal
import socket
import subprocess

import pytest

from osc import PATIENCE_S
from programs import BUILD, SOURCE, links_with

needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="no systemd")


@pytest.fixture
def manager():
    if not links_with("libsystemd"):
        pytest.skip("built without libsystemd")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as ear:
        ear.bind("")
        yield ear


def environment_for(manager):
    return {"NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode(), "WATCHDOG_USEC": "600000"}


def await_notice(manager, notice, timeout=PATIENCE_S):
    manager.settimeout(timeout)
    while manager.recv(4096).decode() != notice:
        pass


def test_readiness_status_reload_and_end_are_told_even_without_jack(
        manager, stopped_jack, start_daemon):
    daemon = start_daemon(env=environment_for(manager))
    for notice in "READY=1", "STATUS=Waiting for JACK", "WATCHDOG=1", "WATCHDOG=1":
        await_notice(manager, notice)
    stopped_jack.start()
    await_notice(manager, "STATUS=Running")
    daemon.process.send_signal(signal.SIGHUP)
    for notice in "RELOADING=1", "READY=1":
        await_notice(manager, notice)
    daemon.process.terminate()
    await_notice(manager, "STOPPING=1")
    assert daemon.stop() == 0


def test_the_watchdog_goes_unfed_while_a_call_to_jack_hangs(manager, jack, start_daemon):
    jack.process.send_signal(signal.SIGSTOP)
    daemon = start_daemon(env=environment_for(manager))
    with pytest.raises(TimeoutError):
        for _ in range(PATIENCE_S * 5):
            await_notice(manager, "WATCHDOG=1", timeout=1.5)
    assert daemon.osc.get("/status/audio") == "waiting"
    jack.process.send_signal(signal.SIGCONT)
    await_notice(manager, "WATCHDOG=1")
    daemon.await_audio()


def test_lines_for_the_journal_carry_a_priority(start_daemon):
    say_journal = 'export JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2); exec "$@"'
    daemon = start_daemon(wrapper=["sh", "-c", say_journal, "sh"])
    assert daemon.log().startswith("<6>listening") and "\n<4>waiting for" in daemon.log()


def install_units(folder, *kinds):
    for kind in kinds:
        for unit in (SOURCE / "systemd" / kind).iterdir():
            text = unit.read_text().replace("@bindir@", str(BUILD)).replace("@sysconfdir@", "/etc")
            (folder / unit.name.removesuffix(".in")).write_text(text)
    return sorted(folder.glob("textured*"))


def analyze(*arguments, **options):
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True,
                          **options)
    assert done.returncode == 0, done.stdout + done.stderr


@needs_systemd
def test_the_system_units_verify_and_are_hardened(tmp_path):
    analyze("verify", "--man=no", "--recursive-errors=no",
            *install_units(tmp_path, "system", "examples"))
    analyze("security", "--offline=true", "--threshold=30", tmp_path / "textured.service")


@needs_systemd
def test_the_user_unit_verifies(tmp_path):
    analyze("--user", "verify", "--man=no", "--recursive-errors=no",
            *install_units(tmp_path, "user"), env=os.environ | {"XDG_RUNTIME_DIR": str(tmp_path)})


@pytest.mark.parametrize("kind", ["system", "user"])
def test_a_reload_needs_no_program_but_the_shell(kind):
    unit = (BUILD / "systemd" / kind / "textured.service").read_text()
    shell, *arguments = shlex.split(unit.split("ExecReload=")[1].splitlines()[0])
    assert shell == "/bin/sh"
    with subprocess.Popen(["sleep", str(PATIENCE_S)]) as service:
        subprocess.run([shell, *arguments], env={"PATH": "/none", "MAINPID": str(service.pid)},
                       check=True)
    assert service.returncode == -signal.SIGHUP
