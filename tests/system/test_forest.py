"""config/examples/forest as shipped: rehearsed with `render --start`, and live."""

import csv
import datetime
import os
import shutil

import numpy as np
import pytest
import soundfile

from live import wait_until
from programs import SOURCE, run, texture

RATE = 16000
TUESDAY = "2031-01-07"
CENTRAL_EUROPE = {"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}


@pytest.fixture(scope="module")
def config(tmp_path_factory, example_sounds):
    folder = tmp_path_factory.mktemp("forest")
    shutil.copyfile(SOURCE / "config/examples/forest/textured.yaml", folder / "textured.yaml")
    (folder / "sounds").symlink_to(example_sounds)
    return folder / "textured.yaml"


def rehearse(config, start, seconds, *options, rate=RATE):
    path = config.with_name("out.wav")
    texture("render", "--config", config, "--start", start, "-d", seconds, "--rate", rate,
            "-o", path, *options, env=os.environ | CENTRAL_EUROPE)
    return soundfile.read(path, dtype="float32")[0]


def test_it_is_short_and_in_order(config):
    assert len(config.read_text().splitlines()) <= 80
    assert run("textured", "--check", "--config", config).stderr == ""


def test_the_hour_sets_the_level_and_monday_is_silent(config):
    day = rehearse(config, f"{TUESDAY} 10:00", 5)
    assert day.shape[1] == 9 and day.std(axis=0).min() > 1e-4
    lunch = rehearse(config, f"{TUESDAY} 13:00", 5)
    assert np.abs(lunch - day * 10 ** (-8 / 20)).max() < 1e-6
    assert not rehearse(config, "2031-01-06 10:00", 2).any()


def test_it_fades_out_at_closing_time_in_summer_too(config):
    sound = rehearse(config, "2031-07-01 17:59:50", 75)
    assert sound[:10 * RATE].std() > 1e-3 and sound[65 * RATE:69 * RATE].any()
    assert np.abs(sound[71 * RATE:]).max() < 1e-9


def test_birds_and_thunder_come_at_their_pace(config):
    trace = config.with_name("trace.csv")
    rehearse(config, f"{TUESDAY} 09:00", 1800, "--trace", trace, "--channels", 1,
             "--set", "/voice/{rain,wind}/diffuse=0", rate=8000)
    with trace.open() as lines:
        voices = [row["voice"] for row in csv.DictReader(lines)]
    assert 110 < voices.count("birds") < 190 and 4 <= voices.count("thunder") <= 9


@pytest.mark.parametrize("start, message", [
    ("tomorrow", "a local date and time"), ("2031-02-30 10:00", "never show"),
    ("2031-03-30 02:30", "never show")])
def test_a_start_that_cannot_be_is_refused(config, start, message):
    assert message in texture("render", "--config", config, "--start", start, "-o", "a.wav",
                              status=2, cwd=config.parent, env=os.environ | CENTRAL_EUROPE).stderr


def zone_at(hour):
    """A TZ in which it is half past that hour now, on any day but Monday."""
    now = datetime.datetime.now(datetime.timezone.utc)
    ahead = next(minutes for minutes in range(-1439, 1440)
                 if (local := now + datetime.timedelta(minutes=minutes)).weekday()
                 and (local.hour, local.minute) == (hour, 30))
    return f"ZZZ{'-' if ahead > 0 else '+'}{abs(ahead) // 60}:{abs(ahead) % 60:02}"


def test_live_it_starts_as_the_hour_has_it_whatever_was_saved(jack, start_daemon, config):
    daemon = start_daemon("--config", config, "--bind", "loopback", env={"TZ": zone_at(20)})
    assert daemon.osc.get("/schedule/scene") == "night"
    assert daemon.osc.get("/voice/rain/status") == "stopped"
    daemon.osc.ask("/revert")
    wait_until(lambda: daemon.osc.get("/voice/rain/play") == 0, "the night again")
    daemon.osc.ask("/group/staff/gain", -21.0)
    assert daemon.stop() == 0

    daemon.env["TZ"] = zone_at(13)
    daemon.start().await_sound("rain")
    assert daemon.osc.values("/group/*/gain") == {
        "/group/door/gain": [0], "/group/hour/gain": [-8], "/group/staff/gain": [-21]}
    assert daemon.osc.get("/schedule/next")[1:] == ["14:00:00", "day"]
    assert "hides" not in daemon.log()
