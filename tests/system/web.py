"""HTTP and WebSocket clients for the tests."""

import http.client
import json
import socket

import pytest

import osc
from osc import PATIENCE_S


def fetch(daemon, target, method="GET", host="127.0.0.1", source=None, body=None, **headers):
    """The response, with its body as `body`."""
    connection = http.client.HTTPConnection(host, daemon.http_port, PATIENCE_S,
                                            source and (source, 0))
    try:
        connection.request(method, target, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        return response
    finally:
        connection.close()


def query(daemon, target, **options):
    response = fetch(daemon, target, **options)
    assert response.status == 200, response.body
    assert response.headers["Content-Type"] == "application/json"
    return json.loads(response.body)


def connect(daemon, host="127.0.0.1", source=None):
    return socket.create_connection((host, daemon.http_port), PATIENCE_S, source and (source, 0))


class WebSocketClient(osc.Client):
    """An OSC client like any other. OSCQuery's commands are received as (COMMAND, DATA)."""

    def __init__(self, daemon, address="127.0.0.1", source=None, target="/", **options):
        websocket = pytest.importorskip("websocket")
        self.socket = websocket.create_connection(
            f"ws://{address}:{daemon.http_port}{target}", socket=connect(daemon, address, source),
            **options)
        self.syncs = 0
        daemon.clients.append(self)

    def close(self):
        self.socket.shutdown()

    def send_packet(self, packet):
        self.socket.send_binary(packet)

    def command(self, command, data=None):
        self.socket.send(json.dumps({"COMMAND": command, "DATA": data}))

    def receive(self, timeout=PATIENCE_S):
        self.socket.settimeout(timeout)
        data = self.socket.recv()
        if not data:
            raise EOFError
        if isinstance(data, bytes):
            return osc.decode(data)
        return json.loads(data)["COMMAND"], json.loads(data)["DATA"]
