"""Other hosts, as addresses in a network namespace of the test's own."""

import os
import subprocess

import pytest

from live import LIBC

CLONE_NEWNET = 0x40000000
OURS, FRIEND, STRANGER = "10.9.0.1", "10.9.1.7", "10.9.2.7"


def ip(*words):
    return subprocess.check_output(["ip", *words], text=True)


@pytest.fixture
def network():
    home = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    try:
        if LIBC.unshare(CLONE_NEWNET) != 0:
            pytest.skip("only root may make a network namespace")
        ip("link", "set", "lo", "up")
        ip("address", "add", f"{OURS}/16", "dev", "lo")
        yield
    finally:
        LIBC.setns(home, CLONE_NEWNET)
        os.close(home)
