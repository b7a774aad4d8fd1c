"""The frame codec, as docs/protocol.md lays it out."""

import io
import struct

WRAP = 0xFFFFFFFF


def unzigzag(code):
    return (code >> 1) ^ -(code & 1)


class Reader(io.BytesIO):
    def fixed(self, layout):
        return struct.unpack(layout, self.read(struct.calcsize(layout)))[0]

    def varint(self):
        byte = self.fixed("B")
        return byte if byte < 0x80 else byte & 0x7F | self.varint() << 7

    def zigzag(self):
        return unzigzag(self.varint())

    def ids(self):
        """Of a list; the caller reads what follows each."""
        agent = -1
        for _ in range(self.varint()):
            agent += self.varint() + 1
            yield agent


class Agent:
    def __init__(self, data, headings):
        self.radius = data.fixed("<f")
        self.position = [data.zigzag() & WRAP, data.zigzag() & WRAP]
        self.move = [0, 0]
        self.heading = data.varint() if headings else None

    def advance(self, data):
        halves = data.fixed("B")
        for axis, half in enumerate((halves & 15, halves >> 4)):
            self.move[axis] += data.zigzag() if half == 15 else unzigzag(half)
            self.position[axis] = (self.position[axis] + self.move[axis]) & WRAP
        if self.heading is not None:
            self.heading = (self.heading + data.zigzag()) % 65536


class Decoder:
    def __init__(self):
        self.agents, self.precision, self.headings = {}, None, False

    def decode(self, packed):
        data = Reader(packed)
        flags = data.fixed("B")
        if flags & 1:
            self.agents, self.precision, self.headings = {}, data.fixed("<d"), bool(flags & 2)
        for agent in data.ids():
            del self.agents[agent]
        entered = {agent: Agent(data, self.headings) for agent in data.ids()}
        for agent in sorted(self.agents):
            self.agents[agent].advance(data)
        self.agents |= entered
        if data.read():
            raise ValueError("bytes are left over")

    def metres(self, position):
        bits = struct.pack("<II", *position)
        if self.precision == 0:
            return struct.unpack("<ff", bits)
        return tuple(steps * self.precision for steps in struct.unpack("<ii", bits))

    def positions(self):
        return {agent: self.metres(state.position) for agent, state in self.agents.items()}
