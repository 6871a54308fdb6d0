"""What a program written against a release may rely on. Nothing in samples/release-* may go or
narrow; additions, wider ranges and choices added at the end are free."""

import json
import re
import shlex
import subprocess

import pytest

from live import write_noise
from programs import BUILD, SOURCE, links_with, run
from web import WebSocketClient, fetch

RELEASE = SOURCE / "tests/samples/release-0.1.0"


def lines_of(name):
    lines = (RELEASE / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def rows_of(name):
    return [[cell.strip() for cell in line.split(" : ")] for line in lines_of(name)]


@pytest.fixture
def populated(start_daemon, tmp_path):
    """A daemon with one owner of each kind, named by its capital in the reference."""
    daemon = start_daemon("--media", tmp_path)
    daemon.osc.ask("/corpus/C/load", write_noise(tmp_path / "a.wav", 2))
    daemon.osc.ask("/corpus/C/region/R", 0.5, 1.0)
    daemon.osc.ask("/voice/V/corpus", "C")
    daemon.osc.ask("/voice/V/constraint/R", 0.5)
    daemon.osc.ask("/scene/S/store")
    return daemon


def forms_of(signature, longest=24):
    """The series of types that a signature takes: what follows ? is optional, and | repeats."""
    required, mark, rest = re.fullmatch(r"(\w*)([?|]?)(\w*)", signature.strip("-")).groups()
    tail = rest * longest if mark == "|" else rest
    step = len(rest) if mark == "|" else 1
    forms = (required + tail[:length] for length in range(0, len(tail) + 1, step))
    return {form for form in forms if len(form) <= longest}


def parse_details(details):
    """Splits "0 to 4 s; default 1" into bounds, a unit or the choices, and remarks."""
    parts = details.strip().split("; ") if details != "-" else []
    remarks = {part for part in parts if re.match("default |unset by|not saved|refused to", part)}
    values = next((part for part in parts if part not in remarks), "")
    if bounded := re.fullmatch(r"(\S+) to (\S+) ?(.*)", values):
        return (float(bounded[1]), float(bounded[2])), [bounded[3]], remarks
    return (-float("inf"), float("inf")), re.split(", | or ", values), remarks


def losses(released, present):
    """What an address has lost. Each is its kind, signature and details, as /about gives them."""
    (low, high), words, remarks = parse_details(released[2])
    (new_low, new_high), new_words, new_remarks = parse_details(present[2])
    kept = {
        "kind": released[0] == present[0],
        "signature": forms_of(released[1]) <= forms_of(present[1]),
        "range": new_low <= low and high <= new_high,
        "unit or choices": words == [""] or new_words[:len(words)] == words,
        "default or rights": new_remarks == remarks,
    }
    return [what for what, holds in kept.items() if not holds]


@pytest.mark.parametrize("released, present, lost", [
    ("setting : f : 0 to 4 s; default 1", "setting : f?f : -1 to 8 s; default 1", []),
    ("setting : c : a or b; default a", "setting : c : a, b or c; default a", []),
    ("setting : f : -", "report : f : -", ["kind"]),
    ("setting : f?f : -", "setting : f : -", ["signature"]),
    ("command : p|p : -", "command : p?p : -", ["signature"]),
    ("setting : f : -90 to 24 dB", "setting : f : -80 to 24 dB", ["range"]),
    ("command : f : s", "command : f : 0 to 9 s", ["range"]),
    ("setting : f : 0 to 4 s", "setting : f : 0 to 4 ms", ["unit or choices"]),
    ("setting : c : a or b", "setting : c : a, c or b", ["unit or choices"]),
    ("setting : i : default 0", "setting : i : default 1", ["default or rights"]),
    ("command : - : -", "command : - : refused to other hosts", ["default or rights"]),
])
def test_narrowing_is_told_from_widening(released, present, lost):
    assert losses(released.split(" : "), present.split(" : ")) == lost


def test_no_address_has_gone_or_narrowed(populated):
    replies = populated.client(transport="length").ask("/help", "/")
    present = {r[1]: (r[2], r[3], r[5]) for r in replies if r[0] == "/about"}
    lost = {address: losses(released, present[address]) if address in present else ["gone"]
            for address, *released in rows_of("addresses.txt")}
    assert {address: what for address, what in lost.items() if what} == {}


def test_each_command_line_ends_as_it_did(populated, tmp_path, monkeypatch):
    monkeypatch.setenv("TEXTURED_TO", f"127.0.0.1:{populated.port}")
    (tmp_path / "a.yaml").write_text("version: 1\n")
    (tmp_path / "a.score").write_text("0 /voice/main/gain -6\n")
    for status, line in rows_of("command-lines.txt"):
        words = shlex.split(line.replace("PORT", str(populated.port)))
        done = run(*words, status=None, cwd=tmp_path)
        assert done.returncode == int(status), (line, done.stderr)


def test_texturectl_still_watches(populated):
    with pytest.raises(subprocess.TimeoutExpired):
        populated.ctl("watch", "/master", timeout=0.5)


def test_each_server_key_takes_what_it_did(tmp_path):
    for line in lines_of("server-keys.txt"):
        (tmp_path / "a.yaml").write_text(f"server:\n  {line}\n")
        done = run("textured", "--check", "--config", "a.yaml", status=None, cwd=tmp_path)
        assert done.returncode == 0, (line, done.stderr)


def test_each_route_answers_as_it_did(populated):
    for target, status, media_type, keys in rows_of("routes.txt"):
        for method in "HEAD", "GET":
            response = fetch(populated, target, method)
            assert response.status == int(status), (method, target)
            assert media_type == "-" or response.headers.get_content_type() == media_type, target
        assert keys == "-" or set(keys.split()) <= set(json.loads(response.body)), target
    assert fetch(populated, "/", Accept="text/html").headers.get_content_type() == "text/html"
    assert WebSocketClient(populated).get("/master/gain") == 0


def test_the_header_and_the_library_keep_each_declaration(tmp_path):
    if links_with("san.so"):
        pytest.skip("the library needs the sanitizer's runtime")
    subprocess.run(["make", "-s", "-C", BUILD, "lib/libtextured.la"], check=True)
    subprocess.run(["cc", "-std=c11", "-Wall", "-Werror", "-I", SOURCE / "lib", RELEASE / "api.c",
                    BUILD / "lib/.libs/libtextured.so.0", "-o", tmp_path / "api"], check=True)
