"""Today's build reads, replays, forks and resumes what each release stored."""

import math

import pytest

import archive
import recorded
import sql
import wire

# What a world keeps when it is restored from the portable part of a checkpoint.
AGENT_KEYS = "id", "status", "radius", "player", "goals_left", "destination", "spawn_frame"
INFO_KEYS = ("state", "mode", "frame", "frame_seconds", "scenario", "bounds", "seed", "steering",
             "detail", "agents", "present", "busy")

# Metres. The steps after a checkpoint are taken again, without the steering modules' memory.
DRIFT = 0.3


@pytest.fixture
def folder(today, release):
    return archive.unpack(today, release)


@pytest.fixture
def select(today, folder):
    def first_column(query):
        with sql.connect(today, folder / "throng.db") as db:
            return [row[0] for row in db.execute(query)]

    return first_column


@pytest.fixture
def daemon(today, folder):
    with today.daemon("--jobs", "1", folder=folder) as running:
        yield running


@pytest.fixture
def client(descriptors, daemon):
    with wire.Client(descriptors, daemon.address) as connected:
        yield connected


def distance(one, other):
    return math.dist(*((point.get("x", 0), point.get("y", 0)) for point in (one, other)))


def kept(world):
    return world | {"info": {key: world["info"].get(key) for key in INFO_KEYS},
                    "agents": [{key: agent.get(key) for key in AGENT_KEYS}
                               for agent in world["agents"]]}


def check_world(was, now, drift):
    assert list(recorded.differences(kept(was), kept(now))) == []
    assert max(map(distance, was["agents"], now["agents"])) <= drift


def test_every_table_of_the_archive_has_rows(today, folder, select):
    with sql.connect(today, folder / "throng.db") as db:
        tables = sql.tables(db)
    assert [table for table in tables if not select(f"SELECT 1 FROM {table} LIMIT 1")] == []


def test_the_archive_has_every_kind_of_row(descriptors, select):
    def values(column, table):
        return set(select(f"SELECT {column} FROM {table}"))

    assert values("status", "runs") >= {"running", "finished", "stopped", "interrupted"}
    assert values("detail", "runs") >= {"full", "proxy", "imported"}
    assert values("steering", "runs") >= {"hybrid", "fields", "learned"}
    assert values("state", "jobs") >= {"queued", "done", "failed", "cancelled"}
    assert values("role", "tokens") >= {"admin", "player", "viewer", "batch"}
    assert values("kind", "events") >= {
        "spawned", "ordered", "goal_reached", "unreachable", "arrived", "left", "collision",
        "wall_collision", "demoted", "waypoint", "promoted"}
    assert values("proxy", "positions") == values("parent IS NULL", "checkpoints") == {0, 1}
    assert select("""SELECT 1 FROM hosted JOIN commands USING (run) WHERE commands.frame >
                     (SELECT max(frame) FROM checkpoints WHERE run = hosted.run AND complete)""")

    command = wire.message_class(descriptors, "Command")
    logged = {command.FromString(row).WhichOneof("kind") for row in values("request", "commands")}
    assert logged == set(command.DESCRIPTOR.fields_by_name)


@pytest.mark.parametrize("kind", ["answers", "scores"])
def test_it_reads_what_the_release_read(today, release, folder, kind):
    if kind == "scores" and release.name not in recorded.SAME_SIMULATION:
        pytest.skip("the simulation has changed since")
    assert [
        f"throng {question}: {difference}"
        for question, was in recorded.load(release / f"archive-{kind}.json")
        for difference in recorded.differences(was, archive.answer(today, folder, question))
    ] == []


def test_runs_replay_to_their_stored_checksums(release, select, daemon):
    runs = select("SELECT id FROM runs WHERE checksum IS NOT NULL AND detail != 'imported'")
    replays = {run: daemon.attempt(f"replay {run} --json") for run in runs}
    assert {run: done.stderr for run, done in replays.items() if not done.stdout} == {}
    if release.name in recorded.SAME_SIMULATION:
        assert {run: done.stdout for run, done in replays.items() if done.returncode} == {}


def test_each_checkpoint_forks_into_the_world_that_it_held(release, client):
    for run, frame, was in recorded.load(release / "archive-forks.json"):
        check_world(was, archive.fork(client, run, frame), drift=0)


def test_hosted_worlds_resume_with_their_agents_owners_and_orders(release, client):
    for world, was in recorded.load(release / "archive-hosted.json"):
        check_world(was, archive.describe_world(client, world), DRIFT)

        client.call(step_world={"world": world, "frames": 500})
        for before, after in zip(was["agents"], archive.describe_world(client, world)["agents"]):
            if before["status"] == "AGENT_STATUS_WALKING" and "destination" in before:
                assert after.get("arrived") and distance(after, before["destination"]) < 2.5


def test_tokens_keep_their_grants_and_a_player_its_agents(today, release, descriptors, folder):
    tokens = recorded.load(release / "archive-tokens.json")
    with today.daemon("--jobs", "0", "--require-tokens", folder=folder) as daemon:
        for secret, was in tokens:
            assert list(recorded.differences(was, archive.grant(descriptors, daemon, secret))) == []

        (ada,) = (secret for secret, grant in tokens if grant["name"] == "ada")
        daemon.text("order plaza --agents 0,4 --to 1,1", THRONG_TOKEN=ada)
        assert daemon.attempt("order plaza --agents 2 --to 1,1", THRONG_TOKEN=ada).returncode == 1


def test_a_job_that_was_queued_is_run(select, daemon):
    (sweep,) = select("SELECT id FROM sweeps WHERE world = 'queued'")
    assert [group["done"] for group in daemon.json(f"wait {sweep}")] == [1]
