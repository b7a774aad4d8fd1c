"""A release's archive with every kind of row: making it, and asking a build what it reads there."""

import contextlib
import hashlib
import json
import lzma
import shlex
import sqlite3
import time

import recorded
import sql
import wire
from checkout import PATIENCE, run
from conversation import every_command, source, xy

BATCH_RUNS = [
    "run pair.json --csv pair.csv",
    "run pair.json --metrics --steering fields --seed 2 --set fields.berth=0.3",
    "run every-key.json --frames 60 --mirror --turn 1",
    "run every-element.xml --frames 20 --steering learned",
    "run arena.map.scen --cell 2",
    "run mishaps.json --guard off",
    "run town-20 --detail proxy --view=-8,-8,8,8 --frames 600",
    "import pair.csv --scenario pair.json --name imported",
]

TOKENS = [
    "root --role admin",
    "ada --role player --world plaza --view-size 50 --sight 30 --spawn 3",
    "eve --role viewer --world 'pl*'",
    "bob --role batch",
]

# Scoring a stored run computes it again.
SCORES = "score --run 2 --per-agent --json", "score --run 6 --json"

HOSTED = "plaza", "square"


def create(client, world, **fields):
    """With a checkpoint every 10 frames."""
    definition = {"scenario": source("pair.json"), "mode": "MODE_LOCKSTEP", "seed": 1}
    client.call(create_world={"world": world, "checkpoint_frames": 10, **fields,
                              "def": definition | fields.get("def", {})})


def give_every_command(client, world):
    for request in every_command(world):
        client.call(**request)


def wait_for(daemon, condition):
    deadline = time.monotonic() + PATIENCE
    while not daemon.json(f'query "SELECT 1 FROM {condition}"'):
        assert time.monotonic() < deadline, f"there was never a row in {condition}"
        time.sleep(0.05)


def store_ended_runs(daemon, client):
    for line in BATCH_RUNS:
        daemon.text(line)

    create(client, "closed", **{"def": {"detail": "DETAIL_PROXY"}})
    give_every_command(client, "closed")
    closed = client.call(close_world={"world": "closed"})["run"]
    daemon.text(f"fork {closed} forked --frame 22 --lockstep")
    daemon.text("order forked --agents 1 --to 5,5")
    daemon.text("step forked --frames 10")
    daemon.text("close forked")

    create(client, "stopped", paused=True, **{"def": {"mode": "MODE_BATCH"}})
    daemon.text("step stopped --frames 5")
    daemon.text("close stopped")

    daemon.text("submit pair.json doomed.json --seeds 1-2 --set hybrid.sight=4,5 --frames 30")
    daemon.text("submit pair.json --results-only --name results")
    for sweep in 1, 2:
        daemon.attempt(f"wait {sweep}")

    # The daemon is about to be killed, and a transient world is not resumed.
    create(client, "interrupted", transient=True)
    daemon.text("step interrupted --frames 5")
    wait_for(daemon, "runs WHERE world = 'interrupted' AND frames > 0")


def leave_work_running(daemon, client):
    """Each world has a checkpoint, and a log that goes on after it."""
    daemon.text("submit pair.json --name cancelled")
    daemon.text("cancel 3")
    daemon.text("submit pair.json --name queued")

    create(client, "plaza")
    create(client, "square", paused=True, **{"def": {"mode": "MODE_REAL_TIME"}})
    for world in HOSTED:
        give_every_command(client, world)
        client.call(apply={"world": world, "command": {"assign": {"agents": [2], "player": "bo"}}})
        order = {"agents": [3], "goals": [{"point": xy(-6, 9)}, {"point": xy(-9, 9)}]}
        client.call(apply={"world": world, "command": {"order": {"orders": [order]}}})
        wait_for(daemon, f"runs WHERE world = '{world}' AND frames > 20")


def make(checkout, descriptors):
    """The archive's content, and its tokens' secrets."""
    folder = checkout.new_folder()
    secrets = [run(checkout.bin / "throng", "token", "create", *shlex.split(token),
                   "--db", "throng.db", cwd=folder).strip() for token in TOKENS]
    for jobs, work in ("1", store_ended_runs), ("0", leave_work_running):
        with checkout.daemon("--jobs", jobs, folder=folder) as daemon, \
                wire.Client(descriptors, daemon.address) as client:
            work(daemon, client)
            daemon.kill()
    with contextlib.closing(sqlite3.connect(folder / "throng.db")) as db:
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return (folder / "throng.db").read_bytes(), secrets


def unpack(checkout, release):
    """A new folder that holds the release's archive as throng.db."""
    folder = checkout.new_folder()
    (folder / "throng.db").write_bytes(lzma.decompress((release / "archive.db.xz").read_bytes()))
    return folder


def list_questions(checkout, folder):
    """Commands that only read, and whose answers the simulation plays no part in."""
    with sql.connect(checkout, folder / "throng.db") as db:
        columns = {table: [name for _, name, kind in sql.columns(db, table)
                           if kind != "BLOB" and name != "ended"]  # opening the file may set it
                   for table in sql.tables(db)}
        runs = [run for (run,) in db.execute("SELECT id FROM runs")]
        sweeps = [sweep for (sweep,) in db.execute("SELECT id FROM sweeps")]
    readable = ("runs", "results", "agents", "events", "orders", "arrivals", "collisions",
                "metrics", "positions", "sweeps", "jobs", "job_metrics")
    return [
        "runs --json", "jobs --json", "token list --json", "compare 1 2 --json",
        "plot 1 density.png --kind density --json", "export 1 --rec -", "export 1 --pedpy -",
        *(f"query 'SELECT {names} FROM {table} ORDER BY {names}' --csv -"
          for table in readable for names in [", ".join(columns[table])]),
        *(line for run in runs for line in (f"show {run} --json", f"export {run} --proxy --csv -")),
        *(f"{command} {sweep} --json" for sweep in sweeps for command in ("jobs", "results")),
    ]


def answer(checkout, folder, question):
    """Through a private daemon, which resumes nothing. A file's content is kept as a digest."""
    output = folder / "answer"
    words = [output if word == "-" else word for word in shlex.split(question)]
    printed = run(checkout.bin / "throng", *words, "--db", "throng.db", cwd=folder)
    if output not in words:
        return json.loads(printed)
    content = output.read_bytes()
    return {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}


def describe_world(client, world):
    """Waits, as any request about its agents does, until the world is loaded."""
    agents = client.call(read_agents={"world": world, "destinations": True})["agents"]
    views = client.call(survey={"world": world}).get("views", [])
    return {"agents": agents, "views": views, "info": client.call(get_world={"world": world}),
            "obstacles": client.call(read_obstacles={"world": world})["obstacles"]}


def fork(client, run, frame):
    client.call(fork_run={"world": "fork", "run": run, "frame": frame, "mode": "MODE_LOCKSTEP"})
    description = describe_world(client, "fork")
    client.call(step_world={"world": "fork", "frames": 2})
    client.call(close_world={"world": "fork"})
    return description


def grant(descriptors, daemon, secret):
    with wire.Client(descriptors, daemon.address, secret) as client:
        return client.welcome["grant"]


def record_worlds(checkout, release, descriptors):
    """The hosted worlds as the release resumes them, and its fork of each checkpoint."""
    folder = unpack(checkout, release)
    with sql.connect(checkout, folder / "throng.db") as db:
        points = db.execute("SELECT run, frame FROM checkpoints WHERE complete").fetchall()
    with checkout.daemon("--jobs", "0", folder=folder) as daemon, \
            wire.Client(descriptors, daemon.address) as client:
        recorded.save(release / "archive-hosted.json",
                      [[world, describe_world(client, world)] for world in HOSTED])
        recorded.save(release / "archive-forks.json",
                      [[run, frame, fork(client, run, frame)] for run, frame in points])


def pin(checkout, release):
    descriptors = (release / "descriptors.bin").read_bytes()
    content, secrets = make(checkout, descriptors)
    (release / "archive.db.xz").write_bytes(lzma.compress(content))

    folder = unpack(checkout, release)
    recorded.save(release / "archive-answers.json",
                  [[question, answer(checkout, folder, question)]
                   for question in list_questions(checkout, folder)])
    recorded.save(release / "archive-scores.json",
                  [[question, answer(checkout, folder, question)] for question in SCORES])
    record_worlds(checkout, release, descriptors)
    with checkout.daemon("--jobs", "0", "--require-tokens", folder=folder) as daemon:
        recorded.save(release / "archive-tokens.json",
                      [[secret, grant(descriptors, daemon, secret)] for secret in secrets])
