"""The page in headless Chromium, worked as a person would. The daemon confirms each step."""

import os

import pytest

from live import wait_until, write_noise, write_tone
from programs import build_preload
from web import query

chromium = pytest.importorskip("browser", reason="selenium is not installed")
Keys = pytest.importorskip("selenium.webdriver").Keys


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not chromium.is_installed():
        pytest.skip("chromium or its driver is not installed")
    started = chromium.Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.quit()


@pytest.fixture
def page(browser):
    yield browser
    assert browser.leave() == []


@pytest.fixture
def media(tmp_path):
    """The folder "tones" holds four seconds that are dark and soft, and then four bright and loud:
    the bottom left of the map, and its top right."""
    (tmp_path / "media/tones").mkdir(parents=True)
    write_tone(tmp_path / "media/tones/a.wav", 200, amplitude=0.02)
    write_tone(tmp_path / "media/tones/b.wav", 4000, amplitude=0.3)
    return tmp_path / "media"


@pytest.fixture
def playing(jack, start_daemon, media):
    daemon = start_daemon("--media", media)
    daemon.play("tones")
    return daemon


def value_at(daemon, address):
    """Its one value, the list of its values, or None."""
    daemon.osc.send("/get", address)
    values = [list(reply[1:]) for reply in daemon.osc.sync() if reply[0] == address]
    return None if not values else values[0][0] if len(values[0]) == 1 else values[0]


def confirm(daemon, address, expected, margin=None):
    wanted = expected if margin is None else pytest.approx(expected, abs=margin)
    wait_until(lambda: value_at(daemon, address) == wanted, f"{address} to be {expected}")


def watch_grains(daemon, voice):
    watcher = daemon.client()
    watcher.ask("/subscribe", f"/voice/{voice}/grain")
    return watcher


def test_a_newcomer_loads_plays_seeds_steers_draws_and_recalls(page, jack, start_daemon, media):
    daemon = start_daemon("--media", media)
    page.open(daemon.http_port)
    page.click("#veil button")
    page.click("#listing li", "tones", inner=".primary")
    confirm(daemon, "/corpus/tones/files", 2)
    confirm(daemon, "/voice/tones/status", "playing")
    page.find("#corpus-name", "tones")

    page.find("[data-address$=engine] select").send_keys("granular")
    confirm(daemon, "/voice/tones/playing", "granular")
    # A click starts a voice that has stopped, so its first grain must be the one clicked on.
    for place, file in ((0.8, 0.2), 1), ((0.2, 0.8), 0), ((0.7, 0.3), 1):
        page.click(".play[aria-pressed=true]")
        confirm(daemon, "/voice/tones/playing", "nothing")
        confirm(daemon, "/voice/tones/level", -120)  # grains still begin while it fades
        watcher = watch_grains(daemon, "tones")
        page.stroke("#map", place)
        assert watcher.expect("/voice/tones/grain")[1] // 4 == file
        daemon.await_sound("tones")

    page.stroke("#map", (0.5, 0.5), (0.6, 0.4), (0.75, 0.25))
    confirm(daemon, "/voice/tones/target/xy", [0.75, 0.75], margin=0.03)
    page.click("#release:enabled")
    confirm(daemon, "/voice/tones/target/centroid", None)

    page.stroke("#waveform", (0.25, 0.5), (0.3, 0.5), (0.5, 0.5))
    confirm(daemon, "/corpus/tones/region/region-1", [2, 4], margin=0.03)
    page.find("#lane-region", "region-1")
    page.stroke("#lane", (0.01, 0.99), (0.3, 0.99), (0.6, 0.01))
    confirm(daemon, "/voice/tones/constraint/region-1", -1)
    curve = query(daemon, "/voice/tones/constraint/region-1")["CURVE"]
    assert curve[1::2] == [-1, -1, 1, 1]
    assert [time - curve[0] for time in curve[::2]] == pytest.approx([0, 8, 17.5, 30], abs=1)
    page.click("#lane-clear")
    confirm(daemon, "/voice/tones/constraint/region-1", 0)

    page.click("#store-scene")
    page.find(".pad", "scene-1")
    daemon.osc.ask("/scene/scene-1/fade", 0.1)
    page.stroke("[data-address$='tones/gain']", (0.5, 0.5), (0.4, 0.5), (0.25, 0.5))
    confirm(daemon, "/voice/tones/gain", -114 / 4, margin=1)
    page.click(".pad", "scene-1")
    confirm(daemon, "/voice/tones/gain", 0)
    page.find("[data-address$='tones/gain'][aria-valuenow='0']")


def test_a_bar_shows_how_far_a_load_has_come(page, start_daemon, media, tmp_path):
    hold = tmp_path / "hold"
    daemon = start_daemon("--media", media, "--cache-dir", tmp_path / "cache", env={
        "LD_PRELOAD": build_preload("slow_workers", tmp_path), "HOLD_FILE": hold})
    # One of the two files is then in the cache, so the load gets some way before it is held up.
    daemon.osc.ask("/corpus/first/load", "tones/a.wav")
    daemon.osc.ask("/corpus/first/free")
    page.open(daemon.http_port)
    hold.touch()
    try:
        page.click("#veil button")
        page.click("#listing li", "tones", inner=".primary")
        bar = page.find("#loading", "Loading tones").find_element("css selector", "progress")
        wait_until(lambda: 0 < bar.get_property("value") == pytest.approx(
            value_at(daemon, "/corpus/tones/progress")), "the bar to show the progress")
        assert bar.get_property("value") < 1
    finally:
        hold.unlink()
    page.find("#corpus-name", "tones")
    wait_until(lambda: not bar.is_displayed(), "the bar to go")


def test_the_map_says_when_the_engine_does_not_play_from_it(page, playing):
    page.open(playing.http_port)
    page.find("#map-hint")
    assert query(playing, "/_corpus/main")["computing"] == ["statistical", "ri"]
    playing.osc.send("/voice/main/engine", "statistical")
    page.find("#computed-hint")


def test_regions_are_named_zoomed_into_reshaped_spotted_and_dropped(page, playing):
    region = "/corpus/main/region/Low-hum"
    page.open(playing.http_port)
    page.find("#corpus-name", "main")
    page.find("#region-name").send_keys("Löw hum")
    page.click("#zoom-in")
    page.stroke("#waveform", (0.1, 0.5), (0.2, 0.5), (0.25, 0.5))
    confirm(playing, region, [2.4, 3], margin=0.02)
    page.find("#lane-region", "Low-hum")
    page.stroke("#waveform", (0.25, 0.5), (0.3, 0.5), (0.4, 0.5))
    confirm(playing, region, [2.4, 3.6], margin=0.02)
    page.click("#region-actions button", "Find alike")
    wait_until(lambda: value_at(playing, region)[0] < 2, "more of the low tone")
    page.click("#region-actions button", "Drop")
    page.click("#region-actions button", "Sure?")
    confirm(playing, region, None)


def test_it_morphs_layers_captures_and_records(page, playing):
    playing.jack.tool("jack_connect", "textured:out_1", "textured:in_1")
    for name, gain in ("a", -20), ("b", 0):
        playing.osc.ask("/voice/main/gain", gain)
        playing.osc.ask(f"/scene/{name}/store")
    page.open(playing.http_port)
    page.find("[data-address='/morph/position']").send_keys(Keys.ENTER, "0.5", Keys.ENTER)
    confirm(playing, "/voice/main/gain", -10, margin=5)
    page.click("#add-sound")
    page.click("#listing button.name", "tones")
    page.click("#listing li", "b.wav", inner="button")
    confirm(playing, "/voice/b/status", "playing")
    confirm(playing, "/voice/main/corpus", "main")
    page.click("#add-sound")
    page.click("#capture")
    confirm(playing, "/voice/capture-1/corpus", "capture-1")
    page.click("#record")
    page.click("#record[aria-pressed=true]")
    confirm(playing, "/record/file", "")
    assert len(list(playing.record_dir.glob("*.wav"))) == 1


def test_it_works_by_touch_on_a_phone(page, playing):
    page.open(playing.http_port, chromium.PHONE)
    page.find("#axis-x", "flux")
    page.stroke("#map", (0.5, 0.5), (0.4, 0.6), (0.01, 0.99))
    confirm(playing, "/voice/main/target/xy", [0, 0])
    page.stroke("[data-address='/master/gain']", (0.9, 0.5), (0.7, 0.5), (0.4, 0.5))
    confirm(playing, "/master/gain", -57, margin=2)
    for view in "shape", "voices", "controls":
        page.click(f"[data-tab={view}]")
        assert page.driver.execute_script("return document.body.scrollWidth") == chromium.PHONE[0]
    page.click("[data-address='/voice/main/granular/align']")
    confirm(playing, "/voice/main/granular/align", 0)


def test_it_works_by_keyboard(page, playing):
    page.open(playing.http_port)
    page.find("#corpus-name", "main")
    page.find("#map").send_keys(Keys.RIGHT, Keys.RIGHT, Keys.DOWN)
    confirm(playing, "/voice/main/target/xy", [0.6, 0.45], margin=1e-3)
    page.find("#waveform").send_keys(Keys.RIGHT * 5, Keys.SHIFT, Keys.RIGHT * 10, Keys.NULL,
                                     Keys.ENTER)
    confirm(playing, "/corpus/main/region/region-1", [0.8, 2.4], margin=1e-3)
    page.find("#lane-region", "region-1")
    page.find("#lane").send_keys(Keys.UP, Keys.UP, Keys.ENTER)
    confirm(playing, "/voice/main/constraint/region-1", 0.5)

    pitch = page.find("[data-address='/voice/main/pitch']")
    pitch.send_keys(Keys.ENTER, "-3,5", Keys.ENTER)
    confirm(playing, "/voice/main/pitch", -3.5)
    pitch.send_keys(Keys.DELETE, " m")
    for address, value in ("voice/main/pitch", 0), ("voice/main/play", 0), ("master/mute", 1):
        confirm(playing, f"/{address}", value)


def test_names_show_as_text_and_errors_in_words(page, start_daemon, media):
    tag = "<img src=x class=injected onerror=alert(1)>"
    sound = write_noise(media / f"{tag}.wav", seconds=1).read_bytes()
    (media / f"broken{tag}.wav").write_text("This is no sound.")
    (media / os.fsdecode(b"caf\xe9.wav")).write_bytes(sound)
    daemon = start_daemon("--media", media)
    page.open(daemon.http_port)
    page.find("#alarm", "JACK")

    page.click("#veil button")
    page.click("#listing li", f"broken{tag}.wav", inner=".primary")
    page.find(".toast", f"broken{tag}.wav")
    page.click("#veil button")
    page.click("#listing li", "caf\ufffd.wav", inner=".primary")
    confirm(daemon, "/corpus/caf/status", "ready")
    page.click("#add-sound")
    page.find("#search").send_keys("ONERROR")
    wait_until(lambda: page.texts("#listing .name") == [f"{tag}.wav", f"broken{tag}.wav"], "both")
    assert page.texts(".injected") == []


def test_it_follows_others_and_comes_back_after_a_restart(page, start_daemon):
    daemon = start_daemon("--no-state")
    page.open(daemon.http_port)
    daemon.osc.ask("/voice/before/pan", 0.5)
    page.find("[data-address='/voice/before/pan']", "0.50")
    daemon.osc.ask("/voice/before/pan", -1)
    page.find("[data-address='/voice/before/pan']", "−1.00")
    assert daemon.stop() == 0
    page.find("#alarm", "does not answer")
    daemon.start().osc.ask("/voice/after/gain", -9)
    page.find("[data-address='/voice/after/gain']", "−9.0 dB")
    assert page.texts(".strip strong") == ["after"]
    page.click(".play")
    confirm(daemon, "/voice/after/play", 1)
