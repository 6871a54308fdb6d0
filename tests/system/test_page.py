"""The page in headless Chromium, worked as a person would. The daemon confirms each step."""

import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from live import strongest_hz, wait_until, write_noise, write_tone
from programs import build_preload
from sound import write_beeps_in_noise
from web import query

chromium = pytest.importorskip("browser", reason="selenium is not installed")
Keys = pytest.importorskip("selenium.webdriver").Keys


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


def await_no_sheet(page):
    wait_until(lambda: not page.texts("dialog[open]"), "the sheet to close")


def watch_grains(daemon, voice):
    watcher = daemon.client()
    watcher.ask("/subscribe", f"/voice/{voice}/grain")
    return watcher


def test_a_newcomer_loads_plays_seeds_steers_draws_and_recalls(page, jack, start_daemon, media):
    daemon = start_daemon("--media", media)
    page.open(daemon.http_port)
    page.click("#veil button")
    page.click("#listing li", "tones", inner=".primary")
    daemon.await_value("/corpus/tones/files", 2)
    daemon.await_value("/voice/tones/status", "playing")
    page.find("#corpus-name", "tones")

    page.find("[data-address$=engine] select").send_keys("granular")
    daemon.await_value("/voice/tones/playing", "granular")
    # A click starts a voice that has stopped, so its first grain must be the one clicked on.
    for place, file in ((0.8, 0.2), 1), ((0.2, 0.8), 0), ((0.7, 0.3), 1):
        page.click(".play[aria-pressed=true]")
        daemon.await_value("/voice/tones/playing", "nothing")
        daemon.await_value("/voice/tones/level", -120)  # grains still begin while it fades
        watcher = watch_grains(daemon, "tones")
        page.stroke("#map", place)
        assert watcher.expect("/voice/tones/grain")[1] // 4 == file
        daemon.await_sound("tones")

    page.stroke("#map", (0.5, 0.5), (0.6, 0.4), (0.75, 0.25))
    daemon.await_value("/voice/tones/target/xy", [0.75, 0.75], margin=0.03)
    page.click("#release:enabled")
    daemon.await_value("/voice/tones/target/centroid", None)

    page.stroke("#waveform", (0.25, 0.5), (0.3, 0.5), (0.5, 0.5))
    daemon.await_value("/corpus/tones/region/region-1", [2, 4], margin=0.03)
    page.find("#curve-region", "region-1")
    page.stroke("#curve", (0.01, 0.99), (0.3, 0.99), (0.6, 0.01))
    daemon.await_value("/voice/tones/constraint/region-1", -1)
    curve = query(daemon, "/voice/tones/constraint/region-1")["CURVE"]
    assert curve[1::2] == [-1, -1, 1, 1]
    assert [time - curve[0] for time in curve[::2]] == pytest.approx([0, 8, 17.5, 30], abs=1)
    page.click("#curve-clear")
    daemon.await_value("/voice/tones/constraint/region-1", 0)

    page.click("#store-scene")
    page.find(".pad", "scene-1")
    daemon.osc.ask("/scene/scene-1/fade", 0.1)
    page.stroke("[data-address$='tones/gain']", (0.5, 0.5), (0.4, 0.5), (0.25, 0.5))
    daemon.await_value("/voice/tones/gain", -114 / 4, margin=1)
    page.click(".pad", "scene-1")
    daemon.await_value("/voice/tones/gain", 0)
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
            daemon.osc.find("/corpus/tones/progress")), "the bar to show the progress")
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
    page.find("#computed-hint", "granular, markov, layered")
    playing.osc.send("/voice/main/engine", "loop")
    page.find("#map-hint:has(#drag-hint[hidden])")


def test_regions_are_named_zoomed_into_reshaped_spotted_and_dropped(page, playing):
    region = "/corpus/main/region/Low-hum"
    page.open(playing.http_port)
    page.find("#corpus-name", "main")
    page.find("#region-name").send_keys("Löw hum")
    page.click("#zoom-in")
    page.stroke("#waveform", (0.1, 0.5), (0.2, 0.5), (0.25, 0.5))
    playing.await_value(region, [2.4, 3], margin=0.02)
    page.find("#curve-region", "Low-hum")
    page.stroke("#waveform", (0.25, 0.5), (0.3, 0.5), (0.4, 0.5))
    playing.await_value(region, [2.4, 3.6], margin=0.02)
    page.click("#region-actions button", "Find alike")
    wait_until(lambda: playing.osc.find(region)[0] < 2, "more of the low tone")
    page.click("#region-actions button", "Drop")
    page.click("#region-actions button", "Sure?")
    playing.await_value(region, None)


def test_it_morphs_layers_captures_and_records(page, playing):
    playing.jack.tool("jack_connect", "textured:out_1", "textured:in_1")
    for name, gain in ("a", -20), ("b", 0):
        playing.osc.ask("/voice/main/gain", gain)
        playing.osc.ask(f"/scene/{name}/store")
    page.open(playing.http_port)
    page.find("[data-address='/morph/position']").send_keys(Keys.ENTER, "0.5", Keys.ENTER)
    playing.await_value("/voice/main/gain", -10, margin=5)
    page.click("#add-sound")
    page.click("#listing button.name", "tones")
    page.click("#listing li", "b.wav", inner="button")
    playing.await_value("/voice/b/status", "playing")
    playing.await_value("/voice/main/corpus", "main")
    page.click("#add-sound")
    page.click("#capture")
    playing.await_value("/voice/capture-1/corpus", "capture-1")
    page.click("#record")
    page.click("#record[aria-pressed=true]")
    playing.await_value("/record/file", "")
    assert len(list(playing.record_dir.glob("*.wav"))) == 1


def test_it_works_by_touch_on_a_phone(page, playing):
    page.open(playing.http_port, chromium.PHONE)
    page.find("#axis-x", "flux")
    page.stroke("#map", (0.5, 0.5), (0.4, 0.6), (0.01, 0.99))
    playing.await_value("/voice/main/target/xy", [0, 0])
    page.stroke("[data-address='/master/gain']", (0.9, 0.5), (0.7, 0.5), (0.4, 0.5))
    playing.await_value("/master/gain", -57, margin=2)
    for view in "shape", "voices", "controls":
        page.click(f"[data-tab={view}]")
        assert page.driver.execute_script("return document.body.scrollWidth") == chromium.PHONE[0]
    page.click("[data-address='/voice/main/granular/align']")
    playing.await_value("/voice/main/granular/align", 0)


def test_it_works_by_keyboard(page, playing):
    page.open(playing.http_port)
    page.find("#corpus-name", "main")
    page.find("#map").send_keys(Keys.RIGHT, Keys.RIGHT, Keys.DOWN)
    playing.await_value("/voice/main/target/xy", [0.6, 0.45], margin=1e-3)
    page.find("#waveform").send_keys(Keys.RIGHT * 5, Keys.SHIFT, Keys.RIGHT * 10, Keys.NULL,
                                     Keys.ENTER)
    playing.await_value("/corpus/main/region/region-1", [0.8, 2.4], margin=1e-3)
    page.find("#curve-region", "region-1")
    page.find("#curve").send_keys(Keys.UP, Keys.UP, Keys.ENTER)
    playing.await_value("/voice/main/constraint/region-1", 0.5)

    pitch = page.find("[data-address='/voice/main/pitch']")
    pitch.send_keys(Keys.ENTER, "-3,5", Keys.ENTER)
    playing.await_value("/voice/main/pitch", -3.5)
    pitch.send_keys(Keys.DELETE, " m")
    for address, value in ("voice/main/pitch", 0), ("voice/main/play", 0), ("master/mute", 1):
        playing.await_value(f"/{address}", value)


def test_space_plays_or_stops_whatever_was_clicked_last(page, playing):
    page.open(playing.http_port)
    for button, play in ("#store-scene", 0), ("#record", 1):
        page.click(button)
        page.driver.switch_to.active_element.send_keys(Keys.SPACE)
        playing.await_value("/voice/main/play", play)
    assert len(playing.osc.values("/scene/*/size")) == 1
    assert playing.osc.get("/record/file")


def test_names_show_as_text_and_errors_in_words(page, start_daemon, media):
    tag = "<img src=x class=injected onerror=alert(1)>"
    sound = write_noise(media / f"{tag}.wav", seconds=1).read_bytes()
    (media / f"broken{tag}.wav").write_text("This is no sound.")
    (media / os.fsdecode(b"caf\xe9.wav")).write_bytes(sound)
    daemon = start_daemon("--media", media)
    page.open(daemon.http_port)
    page.find("#alarm", "textured --start-jack")

    page.click("#veil button")
    page.click("#listing li", f"broken{tag}.wav", inner=".primary")
    page.find(".toast", f"broken{tag}.wav")
    page.click("#listing li", "caf\ufffd.wav", inner=".primary")
    daemon.await_value("/corpus/caf/status", "ready")
    await_no_sheet(page)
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
    daemon.await_value("/voice/after/play", 1)


NOTE_WHAT_IS_PLAYED = """
    window.played = [];
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when) {
        played.push([0, 1].map((side) => [...this.buffer.getChannelData(side)]));
        start.call(this, when);
    };"""


def test_from_an_m4a_to_a_downloaded_recording(page, jack, start_daemon, tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    memo = tmp_path / "<img src=x class=injected> memo.m4a"
    subprocess.run(["ffmpeg", "-v", "error", "-i", write_noise(tmp_path / "a.wav", channels=2),
                    memo], check=True)
    daemon = start_daemon("--upload-dir", tmp_path / "uploads")
    page.open(daemon.http_port)
    page.find("#veil button", "Upload")
    page.choose("#pick-files", memo)
    page.find(".strip small", "playing")
    assert (tmp_path / "uploads" / memo.name).read_bytes() == memo.read_bytes()

    page.click("#record")
    page.find("#record[aria-pressed=true]")
    page.driver.execute_script(NOTE_WHAT_IS_PLAYED)
    page.click("#listen")
    wait_until(lambda: page.driver.execute_script("return played.length") >= 20, "sound")
    page.click("#listen[aria-pressed=true]")
    page.find("#listen[aria-pressed=false]")
    page.click("#record")
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {
        "behavior": "allow", "downloadPath": str(tmp_path / "downloads")})
    page.click("#open-recordings")
    page.click("#recording-list a")
    [take] = daemon.record_dir.iterdir()
    download = tmp_path / "downloads" / take.name
    wait_until(lambda: download.exists() and download.read_bytes() == take.read_bytes(), "the file")

    outputs = np.rint(32768 * soundfile.read(download)[0]).astype("<i2").tobytes()
    pieces = [np.rint(32768 * np.transpose(piece)).astype("<i2")
              for piece in page.driver.execute_script("return played.slice(0, 20)")]
    assert np.concatenate(pieces).std() > 300
    assert all(piece.tobytes() in outputs for piece in pieces)
    page.click("#recordings [data-closes]")
    page.click("#add-sound")
    page.find("#listing .name", memo.name)
    assert page.texts(".injected") == []


def test_folders_are_picked_and_files_dropped(page, start_daemon, media, tmp_path):
    uploads = tmp_path / "uploads"
    (media / "tones/notes.txt").write_text("No sound.")
    daemon = start_daemon("--upload-dir", uploads, "--upload-size", 1)
    page.open(daemon.http_port)
    page.find("#veil button", "Upload")
    for name in "tones", "tones-2":
        page.choose("#pick-folder", media / "tones")
        daemon.await_value("/voice/tones/corpus", name)
        daemon.await_value(f"/corpus/{name}/files", 2)
        page.find(".strip")
    assert any("Left out 1 file" in line for line in page.texts("#log li"))
    page.drop(write_noise(tmp_path / "large.wav", seconds=6))
    page.find(".toast", "over the limit of 1 MB")
    page.find("#map-panel:has(#loading[hidden])")
    page.drop(media)
    daemon.await_value("/corpus/media/files", 2)
    assert sorted(path.name for path in uploads.iterdir()) == ["media", "tones", "tones-2"]


def test_the_empty_page_plays_a_generated_sound_at_one_tap(page, start_daemon, tmp_path):
    daemon = start_daemon("--upload-dir", tmp_path / "uploads")
    page.open(daemon.http_port, chromium.PHONE)
    page.click("#veil .generated button", "Birds")
    daemon.await_value("/voice/birds/play", 1)
    daemon.await_value("/corpus/birds/duration", 30, margin=0.1)


def test_typed_paths_may_be_quoted_or_urls_and_a_wrong_one_keeps_the_sheet(page, lone, tmp_path):
    page.open(lone.http_port)
    page.click("#veil button")
    page.find("#path").send_keys("/no/such.wav", Keys.ENTER)
    page.find("dialog[open] .toast", "/no/such.wav")
    for name, spell in ("a é", lambda path: f'"{path}"'), ("b é", lambda path: path.as_uri()):
        page.find("#path").clear()
        page.find("#path").send_keys(spell(write_noise(tmp_path / f"{name}.wav", 1)), Keys.ENTER)
        lone.await_value(f"/corpus/{name[0]}-e/status", "ready")
        await_no_sheet(page)
        page.click("#add-sound")


def test_an_event_is_heard_banned_and_allowed_and_a_pad_triggers(page, daemon, tmp_path):
    daemon.osc.ask("/voice/main/scatter/free-run", 0)
    daemon.osc.ask("/voice/main/scatter/rare", 0)
    daemon.osc.ask("/corpus/main/load",
                   write_beeps_in_noise(tmp_path / "a.wav", {2: 900, 4: 1500, 6: 2500}))
    daemon.osc.ask("/voice/main/engine", "scatter")
    daemon.osc.ask("/voice/main/play", 1)
    page.open(daemon.http_port)
    page.click("#show-events")
    page.find("#event-caption", "3 events")
    page.driver.execute_script(NOTE_WHAT_IS_PLAYED)
    page.stroke("#waveform", (4.15 / 8, 0.5))
    [sound] = wait_until(lambda: page.driver.execute_script("return played"), "the event")
    rate = page.driver.execute_script("return new AudioContext().sampleRate")
    assert strongest_hz(np.transpose(sound), rate) == pytest.approx(1500, abs=5)
    page.click("#ban-event", "Ban")
    daemon.await_value("/voice/main/constraint/banned", -1)
    watcher = watch_grains(daemon, "main")
    starts = set()
    for _ in range(5):
        page.click(".trigger")
        starts.add(round(watcher.expect("/voice/main/grain")[1]))
    assert starts == {2, 6}
    page.click("#ban-event", "Allow")
    daemon.await_value("/corpus/main/region/banned", None)


def test_a_fader_is_set_to_wander_and_stopped(page, playing):
    fader = "[data-address='/voice/main/pan']"
    page.open(playing.http_port)
    page.click(f"{fader} .wander")
    page.find("#wander-seconds").send_keys(Keys.CONTROL, "a", Keys.NULL, "0,5", Keys.ENTER)
    playing.await_value("/voice/main/pan/wander", [-0.2, 0.2, 0.5], margin=1e-6)
    page.find(f"{fader}.wandering:not([aria-valuenow='0'])").send_keys("w")
    assert page.find("#wander-seconds").get_property("value") == "0.5"
    page.click("#wander-stop")
    playing.await_value("/voice/main/pan/wander", None)
    page.find(f"{fader}:not(.wandering)")
    playing.osc.ask("/voice/main/pan/lfo", -1, 1, 1)
    page.find(f"{fader}.wandering")


def test_a_cloud_is_placed_by_a_tap_and_drawn_where_it_plays(page, playing):
    for leaf, value in ("engine", "cloud"), ("cloud/spray", 0.8), ("cloud/length", 0.05):
        playing.osc.ask(f"/voice/main/{leaf}", value)
    page.open(playing.http_port)
    page.find("#corpus-name", "main")
    page.find(".strip small", "cloud")
    page.stroke("#waveform", (0.75, 0.5))
    playing.await_value("/voice/main/cloud/position", 0.75, margin=0.005)
    script = """const canvas = document.querySelector("#waveform canvas:last-child");
        const { width, height } = canvas;
        const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
        const alphas = Array.from({ length: width }, (_, x) => Math.max(...Array.from(
            { length: height }, (_, y) => data[4 * (y * width + x) + 3])));
        return [alphas.findIndex(Boolean) / width, alphas.findLastIndex(Boolean) / width,
                alphas.filter((alpha) => alpha > 100).length > 20];"""
    wait_until(lambda: page.driver.execute_script(script) == pytest.approx(
        [0.65, 0.85, True], abs=0.015), "the spray, and grains within it")
