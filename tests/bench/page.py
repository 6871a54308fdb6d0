#!/usr/bin/python3
"""The web page with 50,000 grains, in Chromium without a GPU; and what it costs the daemon."""

import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from daemon import cpu_seconds, share_of_a_core
from figures import print_figure

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))
from live import Daemon, Jack, claim_jack_name  # noqa: E402
from programs import texture  # noqa: E402
from web import fetch  # noqa: E402

try:
    import browser
except ImportError:
    sys.exit(print("skipped: python3-selenium is not installed"))

GRAINS, GRAIN_S, FILE_S, FRAMES, VOICES = 50000, 0.8, 100, 120, 64

# Moves the mouse over the map once in each frame, pressed or not.
SWEEP = """
const [frames, buttons, done] = arguments;
const map = document.getElementById("map");
const {left, top, width, height} = map.getBoundingClientRect();
const move = (type, step) => map.dispatchEvent(new PointerEvent(type, {
    pointerId: 1, pointerType: "mouse", buttons, clientX: left + width * step / frames,
    clientY: top + height * (0.5 + 0.4 * Math.sin(step / 10))}));
(async () => {
    if (buttons) move("pointerdown", 0);
    for (let step = 0; step < frames; step++) {
        move("pointermove", step);
        await new Promise(requestAnimationFrame);
    }
    if (buttons) move("pointerup", frames);
    done();
})();
"""
CHOOSE_AXIS = """
const [feature, done] = arguments;
const axis = document.getElementById("axis-x");
axis.value = feature;
axis.dispatchEvent(new Event("change"));
requestAnimationFrame(() => requestAnimationFrame(() => requestAnimationFrame(done)));
"""


def make_corpus(folder: Path) -> None:
    """Eleven hours. The files are links to three, so that only those are analysed."""
    kinds = ["rain", "wind", "fire"]
    folder.mkdir()
    for kind in kinds:
        texture("generate", kind, "-d", FILE_S, "--channels", 1, "--rate", 16000,
                "-o", folder / f"../{kind}.wav")
    for number in range(round(GRAINS * GRAIN_S / FILE_S)):
        os.link(folder / f"../{kinds[number % 3]}.wav", folder / f"{number}.wav")


def page_ms(page: "browser.Browser", work: Callable[[], object]) -> float:
    """CPU time of the page's thread, which without a GPU also fills in the canvases' pixels."""
    def spent() -> float:
        metrics = page.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "ThreadTime")

    before = spent()
    work()
    return 1000 * (spent() - before)


def daemon_ms(daemon: Daemon, target: str) -> float:
    before = cpu_seconds(daemon.process.pid)
    assert fetch(daemon, target).status == 200
    return 1000 * (cpu_seconds(daemon.process.pid) - before)


def measure_page(daemon: Daemon, page: "browser.Browser") -> None:
    script = page.driver.execute_async_script
    page.open(daemon.http_port)
    page.find("#corpus-name", "main")
    page.driver.execute_cdp_cmd("Performance.enable", {})
    grains = f"{daemon.osc.get('/corpus/main/grains')} grains"
    repaints = [page_ms(page, lambda: script(CHOOSE_AXIS, feature))
                for feature in ("spread", "flux", "slope", "zcr", "centroid")]
    print_figure(f"page, {grains}: another feature on an axis", statistics.median(repaints), "ms")
    for what, buttons in ("hovering", 0), ("steering", 1):
        print_figure(f"page, {grains}: a frame while playing and {what}",
                     page_ms(page, lambda: script(SWEEP, FRAMES, buttons)) / FRAMES, "ms", "16.7")
    assert daemon.osc.get("/voice/main/target/centroid") > 0.9
    daemon.osc.ask("/reset")
    print_figure("idle daemon with the page open", share_of_a_core(daemon.process.pid),
                 "% of a core")


def main() -> None:
    if not browser.is_installed():
        return print("skipped: chromium and chromium-driver are not installed")
    claim_jack_name()
    with tempfile.TemporaryDirectory() as name, ExitStack() as running:
        folder = Path(name)
        make_corpus(folder / "corpus")
        running.callback(Jack(folder).start(period=1024).stop)
        daemon = Daemon(folder, "--no-state", "--memory", 1000, "--cache-dir", "cache").start()
        running.callback(daemon.stop)
        page = browser.Browser(folder / "profile")
        running.callback(page.quit)
        daemon.osc.ask("/corpus/main/load", "corpus")
        for view in "points", "levels":
            print_figure(f"daemon, {GRAINS} grains: the {view}",
                         daemon_ms(daemon, f"/_corpus/main/{view}"), "ms")
        daemon.osc.ask("/voice/main/play", 1)
        daemon.await_sound()
        measure_page(daemon, page)
        page.leave()
        for number in range(VOICES):
            daemon.osc.ask(f"/voice/v{number}/gain", 0)
        print_figure(f"daemon, {VOICES} voices: the tree", daemon_ms(daemon, "/"), "ms")


if __name__ == "__main__":
    main()
