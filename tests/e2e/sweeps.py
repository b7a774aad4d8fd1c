"""What the tests of batch jobs share."""

import contextlib
import json
import sqlite3

# It is read without complaint, and no world can be built from it.
DOOMED = json.dumps({"agents": [{"at": [0, 0], "goals": [[3, 0]], "steering": "teleport"}]})

# For a scenario that never ends.
FOR_EVER = "--frames", 10**12, "--results-only"


def select(archive, query, *values):
    with contextlib.closing(sqlite3.connect(f"file:{archive}?mode=ro", 60, uri=True)) as db:
        return db.execute(query, values).fetchall()


def count(archive, state):
    return select(archive, "SELECT count(*) FROM jobs WHERE state = ?", state)[0][0]


def direct_checksum(client, builtin, seed, frames):
    """Of a run that no queue has touched."""
    definition = {"scenario": {"builtin": builtin}, "mode": "MODE_BATCH", "seed": seed,
                  "frame_limit": frames}
    world = client.call(create_world={"def": definition, "no_archive": True}).world
    while not (message := client.receive()).HasField("world_ended"):
        pass
    client.call(close_world={"world": world})
    return f"{message.world_ended.results.checksum:016x}"
