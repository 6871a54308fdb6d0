"""Keeps every test out of the user's own cache and state."""

import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_directories(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))
