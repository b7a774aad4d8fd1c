"""A client made of stock protoc output and a socket. It shares no code with throng."""

import collections
import re
import socket
import ssl
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import websocket

from frames import Decoder
from harness import PATIENCE, ROOT

with tempfile.TemporaryDirectory() as generated:
    schemas = sorted((ROOT / "proto").glob("throng/v1/*.proto"))
    subprocess.check_call(["protoc", "-I", ROOT / "proto", "--python_out", generated, *schemas])
    Path(generated, "throng/__init__.py").touch()  # or throng's own package wins, if installed
    sys.path.insert(0, generated)
    from throng.v1 import protocol_pb2 as pb, world_pb2 as world_pb
    sys.path.remove(generated)


class Refused(Exception):
    """A typed error from the daemon."""

    def __init__(self, error):
        self.code = pb.ErrorCode.Name(error.code).removeprefix("ERROR_CODE_")
        super().__init__(f"{self.code}: {error.message}")


def framed(payload):
    return struct.pack("<I", len(payload)) + payload


def box(x0, y0, x1, y1):
    return {"min_x": x0, "min_y": y0, "max_x": x1, "max_y": y1}


def xy(x, y):
    return {"x": x, "y": y}


def events(frame, kind):
    """The agents that an event of this kind befell."""
    number = world_pb.EventKind.Value(f"EVENT_KIND_{kind}")
    return [event.agent for event in frame.events if event.kind == number]


Frame = collections.namedtuple("Frame", "number positions entered left events")


def dial(address, authority=None):
    """A socket to an address as throngd prints it. TLS trusts only the authority's file."""
    if address.startswith("unix:"):
        connected = socket.socket(socket.AF_UNIX)
        connected.settimeout(PATIENCE)
        connected.connect(address.removeprefix("unix:"))
        return connected
    scheme, host, port = re.fullmatch(r"(tls:|https?://)?(.*):(\d+)", address).groups()
    connected = socket.create_connection((host, int(port)), PATIENCE)
    connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if scheme not in ("tls:", "https://"):
        return connected
    return ssl.create_default_context(cafile=authority).wrap_socket(connected, server_hostname=host)


class Client:
    """Over a WebSocket if the address is HTTP's."""

    def __init__(self, address, hello=True, token="", authority=None, **upgrade):
        self.socket = dial(address, authority)
        self.stream = self.socket.makefile("rb")
        self.websocket = None
        if address.startswith("http"):
            url = "ws" + address.removeprefix("http")
            self.websocket = websocket.create_connection(url, socket=self.socket, **upgrade)
        self.last_id = 0
        self.decoders = collections.defaultdict(Decoder)
        self.frames = []  # of all subscriptions, as they came
        self.welcome = self.call(hello={"protocol": 1, "token": token}) if hello else None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.socket.close()

    def send(self, payload):
        if self.websocket:
            self.websocket.send_binary(payload)
        else:
            self.socket.sendall(framed(payload))

    def read(self):
        if self.websocket:
            opcode, data = self.websocket.recv_data()
            return data if opcode == websocket.ABNF.OPCODE_BINARY else None
        prefix = self.stream.read(4)
        return self.stream.read(*struct.unpack("<I", prefix)) if prefix else None

    def receive(self):
        """The next message, or None once the daemon has closed the connection."""
        if (data := self.read()) is None:
            return None
        message = pb.ServerMessage.FromString(data)
        if message.HasField("frame"):
            self.frames.append(decode(self.decoders[message.frame.subscription], message.frame))
        return message

    def call(self, **body):
        self.last_id += 1
        self.send(pb.Request(id=self.last_id, **body).SerializeToString())
        while not (message := self.receive()).HasField("reply"):
            pass
        if message.reply.HasField("error"):
            raise Refused(message.reply.error)
        assert message.reply.id == self.last_id
        return getattr(message.reply, message.reply.WhichOneof("body"))

    def create(self, world, scenario=None, mode="MODE_LOCKSTEP", **definition):
        if scenario is not None:
            definition["scenario"] = {"content": scenario.encode(), "file_name": "case.xml"}
        return self.call(create_world={"world": world, "def": {"mode": mode, **definition}})

    def apply(self, world, **command):
        return self.call(apply={"world": world, "command": command})

    def step(self, world, frames=1):
        return self.call(step_world={"world": world, "frames": frames})

    def stored_frames(self, run, limit=0):
        first = 0
        while True:
            page = self.call(read_frames={"run": run, "first": first, "limit": limit})
            decoder = Decoder()
            yield from (decode(decoder, frame) for frame in page.frames)
            if not (first := page.next):
                return


def decode(decoder, frame):
    before = decoder.positions()
    decoder.decode(frame.agents)
    now = decoder.positions()
    return Frame(frame.number, now, now.keys() - before.keys(), before.keys() - now.keys(),
                 list(frame.events))
