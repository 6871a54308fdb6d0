"""OSC 1.0 for the tests, written from the specification and not with the daemon's liblo."""

import socket
import struct
import time

AT_ONCE = None
PATIENCE_S = 60  # only a failing test waits this long
SECONDS_FROM_1900_TO_1970 = 2208988800
END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"


def string(text):
    data = text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
    return data + b"\0" * (4 - len(data) % 4)


def message(address, *values):
    """An int is sent as i, a float as f, a bool as T or F, and anything else as text."""
    tags, data = ",", b""
    for value in values:
        if isinstance(value, bool):
            tags += "T" if value else "F"
        elif isinstance(value, (int, float)):
            tags += "i" if isinstance(value, int) else "f"
            data += struct.pack(">" + tags[-1], value)
        else:
            tags += "s"
            data += string(value if isinstance(value, bytes) else str(value))
    return string(address) + string(tags) + data


def bundle(unix_time, *packets):
    tag = 1 if unix_time is AT_ONCE else int((unix_time + SECONDS_FROM_1900_TO_1970) * 2**32)
    elements = b"".join(struct.pack(">i", len(packet)) + packet for packet in packets)
    return string("#bundle") + struct.pack(">Q", tag % 2**64) + elements


def take_string(data):
    length = data.index(b"\0")
    return data[:length].decode(errors="surrogateescape"), data[length // 4 * 4 + 4:]


def decode(packet):
    """A message as (address, value, ...). Fails on any type but the three that Pd reads."""
    address, data = take_string(packet)
    tags, data = take_string(data)
    values = []
    for tag in tags[1:]:
        assert tag in "ifs"
        if tag == "s":
            value, data = take_string(data)
        else:
            value, data = struct.unpack(">" + tag, data[:4])[0], data[4:]
        values.append(value)
    return (address, *values)


class Refused(AssertionError):
    """The daemon answered /fail."""


class Client:
    """Talks to a daemon by "udp", or by TCP with "slip" or "length" framing."""

    def __init__(self, port, host="127.0.0.1", transport="udp", source=None):
        self.transport = transport
        self.socket = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET,
            socket.SOCK_DGRAM if transport == "udp" else socket.SOCK_STREAM,
        )
        if transport == "udp":
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        if source:
            self.socket.bind((source, 0))
        self.socket.connect((host, port))
        self.stream = b""
        self.syncs = 0

    def close(self):
        self.socket.close()

    def frame(self, packet):
        if self.transport == "slip":
            return END + packet.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END) + END
        return struct.pack(">i", len(packet)) + packet if self.transport == "length" else packet

    def send_packet(self, packet):
        self.socket.settimeout(PATIENCE_S)
        self.socket.sendall(self.frame(packet))

    def send(self, address, *values):
        self.send_packet(message(address, *values))

    def take_packet(self):
        packet = None
        if self.transport == "udp":
            packet, self.stream = self.stream, b""
        elif self.transport == "slip" and END in self.stream.lstrip(END):
            packet, self.stream = self.stream.lstrip(END).split(END, 1)
            packet = packet.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE)
        elif self.transport == "length":
            end = 4 + int.from_bytes(self.stream[:4], "big")
            if len(self.stream) >= end:
                packet, self.stream = self.stream[4:end], self.stream[end:]
        return packet

    def receive(self, timeout=PATIENCE_S):
        """The next message. Raises TimeoutError, or EOFError if the daemon has hung up."""
        self.socket.settimeout(timeout)
        while not (packet := self.take_packet()):
            data = self.socket.recv(1 << 16)
            if not data:
                raise EOFError
            self.stream += data
        return decode(packet)

    def expect(self, address, *first_values):
        """Passes over other messages, and returns the values of the next that starts so."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            reply = self.receive(max(deadline - time.monotonic(), 1e-3))
            if reply[:1 + len(first_values)] == (address, *first_values):
                return list(reply[1:])

    def sync(self):
        """Waits until all that was sent has finished, and returns what came meanwhile."""
        self.syncs += 1
        self.send("/sync", self.syncs)
        replies = []
        while (reply := self.receive()) != ("/synced", self.syncs):
            replies.append(reply)
        return replies

    def ask(self, address, *values):
        """Sends a message, waits for its end and returns the replies. A /fail raises Refused."""
        self.send(address, *values)
        replies = self.sync()
        for reply in replies:
            if reply[0] == "/fail":
                raise Refused(f"{reply[1]}: {reply[2]}")
        return replies

    def refusal(self, address, *values):
        """The reason for which a message is refused, as it must be."""
        self.send(address, *values)
        reasons = [reply[2] for reply in self.sync() if reply[:2] == ("/fail", address)]
        assert reasons, f"{address} was not refused"
        return reasons[0]

    def values(self, pattern):
        """Each address that /get finds, with the list of its values."""
        return {r[0]: list(r[1:]) for r in self.ask("/get", pattern) if r[0] != "/done"}

    def get(self, address):
        """The value at one address, or the list of them if it has more or fewer than one."""
        values = self.values(address)[address]
        return values[0] if len(values) == 1 else values

    def find(self, address):
        """As get(), but None if the address is unset or has no owner yet."""
        self.send("/get", address)
        found = [list(reply[1:]) for reply in self.sync() if reply[0] == address]
        return None if not found else found[0][0] if len(found[0]) == 1 else found[0]
