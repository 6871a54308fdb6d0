"""The Max patches and the Open Stage Control layout. Neither program can run here, so these check
their structure, and send the daemon what they would."""

import json
import re

import pytest

from programs import SOURCE

MAX_PATCHES = sorted((SOURCE / "clients/max").glob("*.max*"))
LAYOUT = SOURCE / "clients/open-stage-control/textured.json"
REPLIES = {"/done", "/fail", "/warning"}
# Max's own objects, and our abstraction.
KNOWN_OBJECTS = set("""< append conformpath delay int loadbang loadmess metro opendialog pak
    prepend r route s sel t udpreceive udpsend zl.lace zl.reg textured""".split())


def read_patch(path):
    patcher = json.loads(path.read_text())["patcher"]
    boxes = {entry["box"]["id"]: entry["box"] for entry in patcher["boxes"]}
    assert len(boxes) == len(patcher["boxes"])
    return boxes, [entry["patchline"] for entry in patcher["lines"]]


def test_max_has_the_same_examples_as_pd():
    stems = {path.stem.removesuffix("-help") for path in (SOURCE / "clients/pd").glob("*.pd")}
    assert {path.stem for path in MAX_PATCHES} == stems


@pytest.mark.parametrize("path", MAX_PATCHES, ids=lambda path: path.name)
def test_every_box_is_max_s_own_and_wired_to_inlets_that_exist(path):
    boxes, lines = read_patch(path)
    for line in lines:
        (source, outlet), (destination, inlet) = line["source"], line["destination"]
        assert outlet < boxes[source]["numoutlets"] and inlet < boxes[destination]["numinlets"]
    wired = {line[end][0] for line in lines for end in ("source", "destination")}
    loose = {box["maxclass"] for name, box in boxes.items() if name not in wired}
    assert loose <= {"comment", "bpatcher"}
    objects = {box["text"].split()[0] for box in boxes.values() if box["maxclass"] == "newobj"}
    assert objects <= KNOWN_OBJECTS


def test_the_abstraction_keeps_telling_the_daemon_where_it_listens():
    boxes, lines = read_patch(SOURCE / "clients/max/textured.maxpat")
    texts = {name: box.get("text") for name, box in boxes.items()}
    wires = {(texts[line["source"][0]], texts[line["destination"][0]]) for line in lines}
    chain = ["loadbang", "metro 1000", "int 7772", "/reply $1, /get /status/uptime",
             "udpsend 127.0.0.1 7770"]
    assert set(zip(chain, chain[1:])) <= wires
    assert "udpreceive 7772" in texts.values()


def test_every_address_in_the_max_patches_exists(start_daemon):
    osc = start_daemon().osc
    texts = [box["text"] for path in MAX_PATCHES for box in read_patch(path)[0].values()
             if box["maxclass"] in ("message", "newobj")]
    addresses = set(re.findall(r"(?<!\S)/[\w/-]*\w(?![\w/?])", " ".join(texts)))
    assert len(addresses) > 25
    for address in addresses - REPLIES - {"/voice/main/gian"}:  # the help's example of a mistake
        assert "no such address" not in osc.refusal(address, *[float("nan")] * 2, "?"), address
    assert "no such address" in osc.refusal("/voice/main/gian", 0)


def test_every_control_of_the_layout_changes_its_address(start_daemon):
    osc = start_daemon().osc
    session = json.loads(LAYOUT.read_text())
    assert (session["type"], session["content"]["type"]) == ("session", "root")
    widgets = session["content"]["widgets"]
    assert len({widget["id"] for widget in widgets}) == len(widgets)
    controls = [widget for widget in widgets if widget.get("interaction", True)
                and "address" in widget]
    assert len(controls) > 10
    for control in controls:
        address = control["address"]
        if control["type"] in ("fader", "knob"):
            for end in control["range"].values():
                osc.ask(address, float(end))
                assert osc.get(address) == end
        elif control["type"] == "switch":
            for word in reversed(control["values"]):
                osc.ask(address, word)
                assert osc.get(address) == word
        elif control["type"] == "xy":
            osc.ask(address, 0.25, 0.75)
            assert osc.get("/voice/main/target/centroid") == 0.25
        else:
            pressed = [] if control["mode"] == "momentary" else [1.0]
            osc.ask(address, *control.get("preArgs", []), *pressed)
    for meter in widgets:
        if not meter.get("interaction", True):
            assert osc.values(meter["address"])


def test_each_patch_that_a_user_opens_says_what_to_do_when_no_daemon_answers():
    for path in [*MAX_PATCHES, *(SOURCE / "clients/pd").glob("*.pd")]:
        if path.name not in ("textured.pd", "textured.maxpat"):
            assert re.search(r'textured-panel|run \\?"textured\\?" in a terminal', path.read_text())
