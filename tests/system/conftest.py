"""Keeps every test out of the user's own cache and state, and offers the shared fixtures."""

import os

import pytest

from hosts import network  # noqa: F401
from live import daemon, jack, jack_name, lone, start_daemon, stopped_jack  # noqa: F401


@pytest.fixture(scope="session", autouse=True)
def private_directories(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))
    os.environ.pop("NOTIFY_SOCKET", None)
