"""The frame codec of docs/protocol.md, decoded into numpy arrays."""

from __future__ import annotations

import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from throng._wire import Message, enum_name

KEYFRAME = 1
ESCAPE = 15


@dataclass(frozen=True)
class Event:
    kind: str  # such as "ARRIVED", "UNREACHABLE" or "COLLISION"
    agent: int
    x: float
    y: float


@dataclass(frozen=True)
class Frame:
    """The agents in a view, in rising order of id."""

    number: int
    ids: NDArray[np.uint32]
    positions: NDArray[np.float64]  # a row of x, y for each
    radii: NDArray[np.float32]
    entered: NDArray[np.uint32]  # who entered the view since its previous frame
    left: NDArray[np.uint32]
    events: list[Event]


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.offset = data, 0

    def number(self, layout: str) -> float:
        value: float = struct.unpack_from(layout, self.data, self.offset)[0]
        self.offset += struct.calcsize(layout)
        return value

    def varint(self) -> int:
        value = shift = 0
        while True:
            byte = self.data[self.offset]
            self.offset += 1
            value |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                return value

    def residuals(self, count: int) -> NDArray[np.uint32]:
        """The zigzag codes of `count` moves. Moves between escapes are copied in one slice."""
        data = np.frombuffer(self.data, np.uint8)
        nibbles = np.stack([data & 15, data >> 4], axis=1)
        codes = np.empty((count, 2), np.uint32)
        done = 0
        for escape in np.flatnonzero((nibbles == ESCAPE).any(axis=1)).tolist():
            if escape < self.offset:
                continue
            run = escape + 1 - self.offset
            codes[done:done + run] = nibbles[self.offset:escape + 1]
            done, self.offset = done + run, escape + 1
            for axis in (0, 1):
                if codes[done - 1, axis] == ESCAPE:
                    codes[done - 1, axis] = self.varint()
        codes[done:] = nibbles[self.offset:]
        return codes


def _unzigzag(codes: NDArray[np.uint32]) -> NDArray[np.uint32]:
    return np.where(codes & 1, ~(codes >> 1), codes >> 1).astype(np.uint32)


class Decoder:
    """Positions and moves are kept unsigned, so that they wrap as the codec's do."""

    def __init__(self) -> None:
        self._precision = 0.0
        self._ids: NDArray[np.uint32] = np.empty(0, np.uint32)
        self._radii: NDArray[np.float32] = np.empty(0, np.float32)
        self._positions: NDArray[np.uint32] = np.empty((0, 2), np.uint32)
        self._moves: NDArray[np.uint32] = np.empty((0, 2), np.uint32)

    def decode(self, frame: Message) -> Frame:
        reader, before = _Reader(frame.agents), self._ids
        keyframe = int(reader.number("<B")) & KEYFRAME
        if keyframe:
            self._precision = reader.number("<d")
        gaps = np.array([reader.varint() for _ in range(reader.varint())], np.int64)
        left = before if keyframe else (gaps + 1).cumsum() - 1
        stay = ~np.isin(before, left)

        rows = [
            (reader.varint(), reader.number("<f"), reader.varint(), reader.varint())
            for _ in range(reader.varint())
        ]
        entered = np.array(rows, np.float64).reshape(-1, 4)
        starts = _unzigzag(entered[:, 2:].astype(np.uint32))
        moves = self._moves[stay] + _unzigzag(reader.residuals(int(stay.sum())))

        ids = np.concatenate([before[stay], ((entered[:, 0] + 1).cumsum() - 1).astype(np.uint32)])
        order = ids.argsort(kind="stable")
        self._ids = ids[order]
        self._radii = np.concatenate([self._radii[stay], entered[:, 1].astype(np.float32)])[order]
        self._positions = np.concatenate([self._positions[stay] + moves, starts])[order]
        self._moves = np.concatenate([moves, np.zeros_like(starts)])[order]
        return Frame(
            number=frame.number,
            ids=self._ids.copy(),
            positions=self._metres(),
            radii=self._radii.copy(),
            entered=np.setdiff1d(self._ids, before, assume_unique=True),
            left=np.setdiff1d(before, self._ids, assume_unique=True),
            events=[Event(enum_name(e, "kind"), e.agent, e.x, e.y) for e in frame.events],
        )

    def _metres(self) -> NDArray[np.float64]:
        if self._precision == 0:
            return self._positions.view(np.float32).astype(np.float64)
        return self._positions.view(np.int32).astype(np.float64) * self._precision
