"""OSCQuery as Vidvox's proposal describes it, and OSC over the same WebSocket."""

import re
from xml.etree import ElementTree

import pytest

import osc
from live import write_noise
from programs import SOURCE, run
from web import WebSocketClient, fetch, query

NAME = "it"


def populate(daemon):
    """Makes one owner of each kind, all with the same name."""
    daemon.osc.ask(f"/corpus/{NAME}/load", write_noise(daemon.directory / f"{NAME}.wav", 2))
    daemon.osc.ask(f"/corpus/{NAME}/region/{NAME}", 0.5, 1.0)
    daemon.osc.ask(f"/voice/{NAME}/constraint/{NAME}", 0.5)
    daemon.osc.ask(f"/scene/{NAME}/store")
    daemon.osc.ask(f"/group/{NAME}/voices", NAME)


def nodes(node):
    yield node
    for name, child in node.get("CONTENTS", {}).items():
        assert child["FULL_PATH"] == f"{node['FULL_PATH'].rstrip('/')}/{name}"
        yield from nodes(child)


def methods(tree):
    return {node["FULL_PATH"]: node for node in nodes(tree) if "TYPE" in node}


def rows_of(reference):
    """The kind and the meaning of each address, with NAME for each name."""
    rows = re.findall(r"^\| `(/.*?)` \| (\w+) \|.* \| (.*) \|$", reference, re.MULTILINE)
    return {re.sub(r"/[A-Z](?=/|$)", f"/{NAME}", address): (kind, re.sub(r"\\(.)", r"\1", meaning))
            for address, kind, meaning in rows}


def test_every_address_of_the_table_is_in_oscquery_and_in_the_reference(start_daemon):
    daemon = start_daemon()
    populate(daemon)
    table = rows_of(run("textured", "--reference").stdout)
    assert len(table) > 100
    served = {re.sub(r"^/output/\d+", f"/output/{NAME}", address):
              (node["TAGS"][0], node["DESCRIPTION"])
              for address, node in methods(query(daemon, "/")).items()}
    assert served == table
    assert set(rows_of((SOURCE / "docs/osc.md").read_text())) == set(table)


@pytest.mark.sanitized
def test_each_node_is_well_formed_and_has_the_value_that_get_gives(start_daemon):
    daemon = start_daemon()
    populate(daemon)
    values = daemon.client(transport="length").values("/")
    json_types = {"f": float, "i": int, "s": str}
    for address, node in methods(query(daemon, "/")).items():
        assert re.fullmatch("[ifs]+|N", node["TYPE"])
        assert node["ACCESS"] in {"setting": [3], "report": [1], "command": [2, 3]}[node["TAGS"][0]]
        for attribute in {"VALUE", "RANGE", "UNIT", "CLIPMODE", "EXTENDED_TYPE"} & set(node):
            assert len(node[attribute]) == len(node["TYPE"]), (address, attribute)
        for tag, value in zip(node["TYPE"], node.get("VALUE", [])):
            assert type(value) is json_types[tag], address
        if not address.startswith("/status/"):
            assert node.get("VALUE", []) == pytest.approx(values.get(address, [])), address


def test_a_node_tells_its_type_range_unit_and_choices(start_daemon):
    daemon = start_daemon()
    daemon.osc.ask("/voice/a/gain", -6.5)
    voice = query(daemon, "/voice/a/")["CONTENTS"]
    assert voice["gain"].items() >= {
        "TYPE": "f", "ACCESS": 3, "VALUE": [-6.5], "DEFAULT": [0], "UNIT": ["gain.db"],
        "RANGE": [{"MIN": -90, "MAX": 24}], "CLIPMODE": ["both"], "OVERLOADS": [{"TYPE": "ff"}],
    }.items()
    assert {"auto", "granular", "markov"} < set(voice["engine"]["RANGE"][0]["VALS"])
    assert voice["play"]["RANGE"] == [{"MIN": 0, "MAX": 1}]
    assert (voice["free"]["TYPE"], voice["free"]["ACCESS"]) == ("N", 2)
    assert voice["guide"]["CONTENTS"]["file"]["EXTENDED_TYPE"] == ["filepath"]

    assert "unset" in query(daemon, "/voice/a/granular/length")["TAGS"]
    daemon.osc.ask("/voice/a/granular/length/curve", 0, 1, 1000, 2)
    length = query(daemon, "/voice/a/granular/length")
    assert "unset" not in length["TAGS"]
    begins, first, ends, last = length["CURVE"]
    assert (ends - begins, first, last) == pytest.approx((1000, 1, 2), abs=0.01)


def test_queries_get_the_statuses_of_the_proposal(start_daemon):
    daemon = start_daemon(name="stage")
    info = query(daemon, "/anywhere?HOST_INFO")
    assert (info["NAME"], info["OSC_PORT"], info["OSC_TRANSPORT"]) == ("stage", daemon.port, "UDP")
    assert all(info["EXTENSIONS"][name] for name in (
        "ACCESS", "VALUE", "RANGE", "UNIT", "DESCRIPTION", "LISTEN", "PATH_CHANGED"))
    assert query(daemon, "/master/mute?VALUE") == {"VALUE": [0]}
    assert query(daemon, "/master?TYPE") == {}
    assert query(daemon, "/random-seed?VALUE") in ({}, {"VALUE": [daemon.osc.get("/random-seed")]})
    assert query(daemon, "/voice") == {"FULL_PATH": "/voice", "ACCESS": 0, "CONTENTS": {}}
    for target, status in {"/reset?VALUE": 204, "/master?VALUE": 204, "/master?COLOUR": 400,
                           "/voice/nobody": 404, "/master/*": 404, "/nothing?TYPE": 404,
                           "/" + "a" * 300: 404, "/" + "a" * 3000: 400}.items():
        assert fetch(daemon, target).status == status, target
    assert b"/master/gain" in fetch(daemon, "/master/gian").body


def test_a_websocket_is_an_osc_peer(start_daemon):
    daemon = start_daemon()
    client = WebSocketClient(daemon)
    client.send_packet(osc.bundle(osc.AT_ONCE, osc.message("/master/gain", -3.0),
                                  osc.message("/master/mute", True)))
    assert client.values("/master") == {
        "/master/gain": [-3], "/master/mute": [1], "/master/ceiling": [0]}
    assert "/master/gain" in client.refusal("/master/gian", 0)
    client.ask("/subscribe", "/master")
    daemon.osc.ask("/master/mute", 0)
    assert client.sync() == [("/master/mute", 0)]


def test_a_long_message_in_fragments_arrives_whole(start_daemon):
    daemon = start_daemon()
    client = WebSocketClient(daemon)
    frames = pytest.importorskip("websocket").ABNF
    points = [float(number) for step in range(4000) for number in (1000 + step, -(step % 90))]
    packet = osc.message("/master/gain/curve", *points)
    client.socket.send_frame(frames.create_frame(packet[:9001], frames.OPCODE_BINARY, fin=0))
    client.socket.ping()
    client.socket.send_frame(frames.create_frame(packet[9001:], frames.OPCODE_CONT, fin=1))
    assert client.sync() == []
    assert query(daemon, "/master/gain")["CURVE"][1::2] == points[1::2]


def test_listen_streams_one_address_until_ignore(start_daemon):
    daemon = start_daemon()
    client = WebSocketClient(daemon)
    client.command("LISTEN", "/master/gain")
    client.sync()
    daemon.osc.ask("/master/mute", 1)
    daemon.osc.ask("/master/gain", -12.0)
    assert client.sync() == [("/master/gain", -12)]
    assert client.ask("/master/gain", 100.0) == [("/master/gain", 24)]
    client.command("IGNORE", "/master/gain")
    assert client.ask("/master/gain", 0.0) == []

    client.command("LISTEN", "/master/gian")
    client.command("LISTEN", 5)
    client.socket.send("{not JSON")
    client.command("SOME_OTHER_SERVERS", {})
    assert [reply[:2] for reply in client.sync()] == [
        ("/fail", "/master/gian"), ("/fail", "/"), ("/fail", "/")]


def test_a_client_may_listen_to_the_whole_tree_one_by_one(start_daemon):
    daemon = start_daemon()
    populate(daemon)
    client = WebSocketClient(daemon)
    for address in methods(query(daemon, "/")):
        client.command("LISTEN", address)
    assert "/fail" not in [reply[0] for reply in client.sync()]
    daemon.osc.ask(f"/scene/{NAME}/fade", 3.0)
    assert client.expect(f"/scene/{NAME}/fade") == [3]


@pytest.mark.sanitized
def test_clients_hear_when_owners_come_and_go(start_daemon):
    daemon = start_daemon()
    daemon.osc.ask("/voice/old/gain", 0)
    client = WebSocketClient(daemon)
    client.sync()
    for message, command, path, parent in [
        (("/voice/a/constraint/x", 0.5), "PATH_ADDED", "/voice/a", "/voice"),
        (("/voice/a/constraint/y", 0.5), "PATH_ADDED", "/voice/a/constraint/y", "/voice/a"),
        (("/voice/a/free",), "PATH_REMOVED", "/voice/a", "/voice"),
    ]:
        daemon.osc.ask(*message)
        assert [client.receive(), client.receive()] == [(command, path), ("PATH_CHANGED", parent)]

    daemon.osc.send_packet(osc.bundle(
        osc.AT_ONCE, *(osc.message(f"/voice/v{number}/gain", 0) for number in range(100))))
    assert client.receive() == ("PATH_CHANGED", "/voice")
    assert len(query(daemon, "/voice")["CONTENTS"]) == 101


def test_the_avahi_file_announces_the_default_ports():
    services = ElementTree.parse(SOURCE / "config/avahi/textured.service").findall("service")
    ports = {service.findtext("type"): service.findtext("port") for service in services}
    usage = run("textured", "--help").stdout
    assert ports["_oscjson._tcp"] == re.search(r"--http-port N.*?\((\d+)", usage)[1]
    assert ports["_osc._udp"] == re.search(r"--port N.*?\((\d+)", usage)[1]
