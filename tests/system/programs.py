"""Where the built programs and the optional real material are, and how to run a program."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TEXTURED_BUILD", SOURCE / "build/release")).resolve()


def run(program, *arguments, status=0, timeout=240, **options):
    """Runs one of our programs, and checks its exit status unless that is None."""
    done = subprocess.run(
        [BUILD / program, *map(str, arguments)],
        capture_output=True, text=True, errors="replace", timeout=timeout, **options,
    )
    assert status is None or done.returncode == status, done.stderr
    return done


def texture(*arguments, **options):
    return run("texture", *arguments, **options)


def analyze(*arguments):
    return json.loads(texture("analyze", "--json", *arguments).stdout)


def links_with(library):
    return library in subprocess.check_output(["ldd", BUILD / "textured"], text=True)


def build_preload(name, folder):
    """Makes a library for LD_PRELOAD from a C file beside this one."""
    if links_with("san.so"):
        pytest.skip("a sanitizer must be the first library")
    library = folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-ftls-model=initial-exec", "-D_GNU_SOURCE", "-o",
                    library, SOURCE / f"tests/system/{name}.c"], check=True)
    return library


def material(variable):
    """The folder that TEXTURED_RECORDINGS, _FORMATS or _JUDGE names. Without it, skips the test."""
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable]).resolve()


def judge(name, *arguments):
    """What one of the measuring scripts in TEXTURED_JUDGE prints."""
    return subprocess.check_output(
        [sys.executable, material("TEXTURED_JUDGE") / f"{name}.py", *map(str, arguments)],
        text=True)
