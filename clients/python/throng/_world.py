"""A hosted world, and views of it."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass, fields
from typing import Any, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from throng._frames import Decoder, Frame
from throng._wire import Connection, Error, Message, enum_name


@dataclass(frozen=True)
class Results:
    """A run so far. The figures from `collisions` to `velocity_change` are means over agents."""

    frames: int
    agents: int
    arrived: int
    goals_missed: int
    collisions: float
    time: float
    energy: float
    score: float
    effort: float
    velocity_change: float
    checksum: int


def read_results(message: Message) -> Results:
    return Results(**{field.name: getattr(message, field.name) for field in fields(Results)})


def _ids(agents: ArrayLike) -> list[int]:
    return [int(agent) for agent in np.atleast_1d(agents)]


def _points(points: ArrayLike, count: int | None = None) -> list[dict[str, float]]:
    rows = np.atleast_2d(np.asarray(points, float))
    if rows.shape[1:] != (2,) or (count is not None and len(rows) not in (1, count)):
        raise ValueError(f"expected x, y or a row of x, y for each agent, not {rows.shape}")
    if count is not None:
        rows = np.broadcast_to(rows, (count, 2))
    return [{"x": x, "y": y} for x, y in rows.tolist()]


def _box(box: Sequence[float]) -> dict[str, float]:
    min_x, min_y, max_x, max_y = box
    return {"min_x": min_x, "min_y": min_y, "max_x": max_x, "max_y": max_y}


class View:
    """A subscription. Iterating over it gives each frame until the world ends."""

    def __init__(self, connection: Connection, world: str, subscription: int) -> None:
        self._connection = connection
        self._key = {"world": world, "subscription": subscription}
        self._world, self._subscription = world, subscription
        self._decoder = Decoder()
        self._unread = connection.frames[subscription] = deque()
        self._frame: Frame | None = None

    def next(self, timeout: float | None = None) -> Frame | None:
        """The next frame, or None once the world has ended. Raises TimeoutError."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while not self._unread:
            if self._world in self._connection.ended_worlds or not self._is_open():
                return None
            self._connection.receive(deadline)
        self._frame = self._decoder.decode(self._unread.popleft())
        return self._frame

    def latest(self) -> Frame:
        """The newest frame received. After World.step, that is the last frame stepped."""
        while self._unread or self._frame is None:
            if self.next() is None:
                raise Error("STATE", "the view was closed before its first frame")
        return self._frame

    def move(self, box: Sequence[float]) -> None:
        self._connection.call(move_view={**self._key, "view": _box(box)})

    def close(self) -> None:
        if self._is_open():
            del self._connection.frames[self._subscription]
            if self._world not in self._connection.ended_worlds:
                self._connection.call(unsubscribe=self._key)

    def _is_open(self) -> bool:
        return self._subscription in self._connection.frames

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.next, None)


class World:
    """Made by Client.create or Client.world. Each command applies whole, between two frames."""

    def __init__(self, connection: Connection, info: Message) -> None:
        self._connection = connection
        self.name: str = info.world
        self.run: int = info.run  # in the archive; 0 if it is not archived
        self.frame_seconds: float = info.frame_seconds
        self.warnings: list[str] = list(info.warnings)
        if enum_name(info, "state") != "FINISHED":
            connection.ended_worlds.pop(self.name, None)  # of an earlier world with this name

    def _apply(self, **command: Any) -> int:
        return int(self._connection.call(apply={"world": self.name, "command": command}).first_id)

    def spawn(
        self, positions: ArrayLike, radius: float = 0.5, priority: int = 0, holds: bool = False
    ) -> NDArray[np.uint32]:
        """Adds agents and returns their ids. An agent appears once its spot is free."""
        parameters: dict[str, Any] = {"radius": radius, "priority": priority, "holds": holds}
        agents = [{"position": point, **parameters} for point in _points(positions)]
        first = self._apply(spawn={"agents": agents})
        return np.arange(first, first + len(agents), dtype=np.uint32)

    def remove(self, agents: ArrayLike) -> None:
        self._apply(remove={"agents": _ids(agents)})

    def order(
        self, agents: ArrayLike, to: ArrayLike, speed: float = 1.3, queue: bool = False
    ) -> None:
        """Sends each agent to its own point, or all to one. `queue` keeps their present goals."""
        ids = _ids(agents)
        orders = [
            {"agents": [agent], "goals": [{"point": point, "speed": speed}], "queue": queue}
            for agent, point in zip(ids, _points(to, len(ids)))
        ]
        self._apply(order={"orders": orders})

    def stop(self, agents: ArrayLike) -> None:
        self._apply(order={"orders": [{"agents": _ids(agents)}]})

    def drive(self, agents: ArrayLike, velocities: ArrayLike, seconds: float = 0.5) -> None:
        """Sets velocities for at most `seconds`. Driven agents avoid no one, and never overlap."""
        ids = _ids(agents)
        inputs = [
            {"agent": agent, "velocity_x": v["x"], "velocity_y": v["y"], "seconds": seconds}
            for agent, v in zip(ids, _points(velocities, len(ids)))
        ]
        self._apply(drive={"inputs": inputs})

    def add_obstacle(self, vertices: ArrayLike) -> int:
        """Adds a polygon and returns its id."""
        flat = [point[axis] for point in _points(vertices) for axis in "xy"]
        return self._apply(add_obstacle={"vertices": flat})

    def remove_obstacle(self, obstacle: int) -> None:
        self._apply(remove_obstacle={"id": obstacle})

    def watch(
        self, box: Sequence[float] | None = None, interval: int = 1, precision: float = 0.01
    ) -> View:
        """A view of min_x, min_y, max_x, max_y, or of everyone. A precision of 0 is exact."""
        request = {"interval": interval, "precision": precision, "exact": precision == 0}
        view = None if box is None else _box(box)
        reply = self._connection.call(subscribe={"world": self.name, "view": view, **request})
        return View(self._connection, self.name, reply.subscription)

    def step(self, frames: int = 1) -> int:
        """Advances a lockstep or paused world, and returns its new frame number."""
        if frames < 1:
            raise ValueError("a step is at least one frame")
        return int(self._connection.call(step_world={"world": self.name, "frames": frames}).frame)

    def pause(self) -> None:
        self._connection.call(pause_world={"world": self.name})

    def resume(self) -> None:
        self._connection.call(resume_world={"world": self.name})

    def results(self) -> Results:
        return read_results(self._connection.call(get_results={"world": self.name}))

    def wait(self) -> Results:
        """Waits for the end of a world that this client created or watches."""
        while self.name not in self._connection.ended_worlds:
            self._connection.receive(None)
        ended = self._connection.ended_worlds[self.name]
        if ended.HasField("error"):
            raise Error(enum_name(ended.error, "code"), ended.error.message)
        return read_results(ended.results)

    def close(self) -> None:
        """Ends the world. Its run stays in the archive."""
        self._connection.call(close_world={"world": self.name})

    def __enter__(self) -> World:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
