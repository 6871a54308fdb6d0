"""Keeps every test out of the user's own cache and state, and offers the shared fixtures."""

import os
import subprocess

import pytest

from hosts import network  # noqa: F401
from live import daemon, jack, jack_name, lone, start_daemon, stopped_jack  # noqa: F401
from programs import BUILD, SOURCE


@pytest.fixture(scope="session", autouse=True)
def private_directories(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))
    os.environ.pop("NOTIFY_SOCKET", None)


@pytest.fixture(scope="session")
def example_sounds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    subprocess.run([SOURCE / "config/examples/make-sounds", folder], check=True,
                   env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
    return folder / "sounds"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = pytest.importorskip("browser", reason="selenium is not installed")
    if not chromium.is_installed():
        pytest.skip("chromium or its driver is not installed")
    started = chromium.Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.quit()


@pytest.fixture
def page(browser):
    """A Browser whose scripts must have had no error by the end of the test."""
    yield browser
    assert browser.leave() == []


@pytest.fixture
def mount_disk(jack_name):  # noqa: F811
    """A function that makes a folder a disk of that size. jack_name keeps the mount private."""
    mounted = []

    def mount(folder, size):
        folder.mkdir()
        if subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder],
                          capture_output=True).returncode != 0:
            pytest.skip("only root may mount a small disk")
        mounted.append(folder)
        return folder

    yield mount
    for folder in mounted:
        subprocess.run(["umount", "--lazy", folder], check=True)
