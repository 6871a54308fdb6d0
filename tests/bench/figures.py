"""How a benchmark script measures and prints. figures.h is its twin for programs."""

import os
import subprocess
from pathlib import Path

BUILD = Path(os.environ.get("TEXTURED_BUILD", "build/release")).resolve()
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
SOUND_SUFFIXES = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".caf", ".w64"}


def print_figure(what, value, unit, goal=None):
    print(f"{what:58} {value:9.4g} {unit:12}" + (f" goal: {goal}" if goal else ""), flush=True)


def recording(name):
    """A real recording from the folder that TEXTURED_RECORDINGS names, or None."""
    path = Path(os.environ.get("TEXTURED_RECORDINGS", "/nonexistent"), name)
    return path if path.exists() else None


def recordings():
    """All the sounds in that folder, if there is one."""
    folder = os.environ.get("TEXTURED_RECORDINGS")
    return sorted(path for path in (Path(folder).iterdir() if folder else [])
                  if path.suffix.lower() in SOUND_SUFFIXES and not path.name.startswith("."))


def usage_of(*command, **options):
    """Runs a command to its end and returns its CPU seconds and its peak memory in MB."""
    process = subprocess.Popen([str(word) for word in command], **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
