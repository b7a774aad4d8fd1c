"""A connection to a daemon: its worlds, its archive and its queue of jobs."""

from __future__ import annotations

import numbers
import os
import ssl
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Literal, Mapping, Union

from throng._wire import Connection, Error, Message, enum_name
from throng._world import World, read_results

if TYPE_CHECKING:
    import pandas

Scenario = Union[str, "os.PathLike[str]"]
POLL_SECONDS = 0.1


def _source(scenario: Scenario, map_file: Scenario | None = None) -> dict[str, Any]:
    """A ScenarioSource: a file if it exists or the name has a suffix, else a built-in."""
    path = Path(scenario)
    if isinstance(scenario, str) and not path.suffix and not path.is_file():
        return {"builtin": scenario}
    source = {"content": path.read_bytes(), "file_name": path.name}
    if map_file is not None:
        source.update(companion=Path(map_file).read_bytes(), companion_name=Path(map_file).name)
    return source


def _sql_value(value: object) -> dict[str, object]:
    if value is None:
        return {}
    if isinstance(value, numbers.Integral):
        return {"integer": int(value)}
    if isinstance(value, numbers.Real):
        return {"real": float(value)}
    return {"blob": value} if isinstance(value, bytes) else {"text": str(value)}


def _python_value(value: Message) -> object:
    kind = value.WhichOneof("kind")
    return getattr(value, kind) if kind else None


def _table(rows: list[Any], columns: list[str] | None = None) -> pandas.DataFrame:
    import pandas  # slow to load, and many programs never need it

    return pandas.DataFrame(rows, columns=columns)


class Sweep:
    """Jobs in the daemon's queue, which go on without this client."""

    def __init__(self, connection: Connection, number: int) -> None:
        self._connection = connection
        self.id = number

    def wait(self) -> pandas.DataFrame:
        """Waits until every job has ended, and returns jobs()."""
        while True:
            info = self._connection.call(get_sweep={"sweep": self.id})
            if info.queued + info.running + info.sent == 0:
                return self.jobs()
            if info.unattended:
                raise Error("STATE", f"no daemon is running the jobs of sweep {self.id}")
            time.sleep(POLL_SECONDS)

    def jobs(self) -> pandas.DataFrame:
        """A row for each job, with its results once it is done."""
        rows, first = [], 0
        while True:
            page = self._connection.call(read_jobs={"sweep": self.id, "first": first})
            for job in page.jobs:
                names = ("job", "scenario", "steering", "settings", "seed", "run", "failure")
                row = {name: getattr(job, name) for name in names}
                row["state"] = enum_name(job, "state")
                if job.HasField("results"):
                    row.update(asdict(read_results(job.results)))
                    row["checksum"] = f"{job.results.checksum:016x}"  # floats would round it
                rows.append(row)
            first = page.next
            if not first:
                return _table(rows)

    def cancel(self) -> None:
        self._connection.call(cancel_sweep={"sweep": self.id})


class Client:
    """Made by connect(). One thread at a time uses a client and all that came from it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def create(
        self,
        scenario: Scenario | None = None,
        *,
        name: str = "",
        mode: Literal["real_time", "batch", "lockstep"] = "real_time",
        seed: int = 1,
        steering: str = "hybrid",
        detail: Literal["default", "full", "proxy"] = "default",
        settings: Mapping[str, object] | None = None,
        frames: int = 0,
        map_file: Scenario | None = None,
        paused: bool = False,
        archive: bool = True,
    ) -> World:
        """Hosts a file, a built-in scenario or an empty world, for `frames` steps (0: no limit).

        A world without a name is closed together with this client.
        """
        definition = {
            "scenario": None if scenario is None else _source(scenario, map_file),
            "mode": f"MODE_{mode.upper()}",
            "detail": f"DETAIL_{detail.upper()}",
            "seed": seed,
            "steering": steering,
            "settings": [{"name": k, "value": str(v)} for k, v in (settings or {}).items()],
            "frame_limit": frames,
        }
        request = {"paused": paused, "transient": not name, "no_archive": not archive}
        self._connection.ended_worlds.pop(name, None)
        info = self._connection.call(create_world={"world": name, "def": definition, **request})
        return World(self._connection, info)

    def world(self, name: str) -> World:
        """A world that is hosted already."""
        return World(self._connection, self._connection.call(get_world={"world": name}))

    def worlds(self) -> list[str]:
        return [info.world for info in self._connection.call(list_worlds={}).worlds]

    def query(self, sql: str, /, **parameters: object) -> pandas.DataFrame:
        """Runs one SELECT on the archive. Keywords are the values of its :parameters."""
        values = [{"name": name, "value": _sql_value(value)} for name, value in parameters.items()]
        page = self._connection.call(query={"sql": sql, "parameters": values})
        columns, rows = list(page.columns), []
        while True:
            rows += [[_python_value(value) for value in row.values] for row in page.rows]
            if not page.more:
                return _table(rows, columns)
            page = self._connection.call(next_rows={})

    def submit(
        self,
        *scenarios: Scenario,
        seeds: Iterable[int] = (1,),
        steering: str | Iterable[str] = "hybrid",
        settings: Mapping[str, Iterable[object]] | None = None,
        frames: int = 0,
        name: str = "",
    ) -> Sweep:
        """Queues a job for each scenario, seed, module and combination of the settings' values."""
        request = {
            "world": name,
            "scenarios": [_source(scenario) for scenario in scenarios],
            "steerings": [steering] if isinstance(steering, str) else list(steering),
            "parameters": [
                {"name": key, "values": [values] if isinstance(values, str) else map(str, values)}
                for key, values in (settings or {}).items()
            ],
            "seeds": [int(seed) for seed in seeds],
            "frame_limit": frames,
        }
        return self.sweep(self._connection.call(submit_sweep=request).sweep)

    def sweep(self, number: int) -> Sweep:
        """A sweep that was submitted earlier."""
        return Sweep(self._connection, number)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def connect(
    address: str | None = None, token: str | None = None, tls: ssl.SSLContext | None = None
) -> Client:
    """Connects to HOST:PORT, tls:HOST:PORT or unix:PATH.

    The defaults are $THRONG_SERVER, else 127.0.0.1:7470, and $THRONG_TOKEN. A tls: address is
    verified against the system's authorities, unless `tls` gives a context of your own.
    """
    address = address or os.environ.get("THRONG_SERVER") or "127.0.0.1:7470"
    if address.startswith("tls:"):
        address, tls = address[len("tls:"):], tls or ssl.create_default_context()
    return Client(Connection(address, token or os.environ.get("THRONG_TOKEN") or "", tls))
