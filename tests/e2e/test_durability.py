"""Hosted worlds outlast their daemon, however it ends, and stored runs can be forked."""

import contextlib
import os
import random
import resource
import shutil
import signal
import sqlite3
import struct
import subprocess
import threading

import pytest
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT, Daemon, wait_until
from protocol import Client, Refused, box, framed, pb, world_pb, xy

KILLS = int(os.environ.get("THRONG_KILLS", 4))
WORLD = "plaza"


def create(client, mode="MODE_LOCKSTEP", detail="DETAIL_PROXY", name=WORLD, **options):
    definition = {"scenario": {"builtin": "two-way-corridor"}, "mode": mode, "detail": detail,
                  "seed": 1, "frame_seconds": 0.02 if mode == "MODE_REAL_TIME" else 0.05}
    return client.call(create_world={"world": name, "def": definition, **options})


def order(agent, x, y):
    return {"order": {"orders": [{"agents": [agent], "goals": [{"point": xy(x, y)}]}]}}


def play(client, rounds, name=WORLD):
    """Each round has commands of several kinds, and then some steps."""
    for n in rounds:
        client.apply(name, set_view={"id": 1, "box": box(n - 12, -3, n - 6, 3)})
        client.apply(name, **order(n, n, 0))
        client.apply(name, spawn={"player": f"p{n % 2}", "agents": [
            {"position": xy(n, 40), "radius": 0.2, "goals": [{"point": xy(0, 45)}]}]})
        client.apply(name, add_obstacle={"vertices": [n, 50, n + 0.5, 50, n, 51]})
        client.step(name, 13)


def state(client, name=WORLD):
    results = client.call(get_results={"world": name})
    results.step_seconds = 0
    agents = client.call(read_agents={"world": name, "destinations": True})
    return results, agents, client.call(read_obstacles={"world": name})


def events(client):
    """But for waypoints, of which a restart adds one for each unseen agent."""
    stored = client.call(read_events={"run": 1}).events
    return [event for event in stored if event.kind != world_pb.EVENT_KIND_WAYPOINT]


def rows(archive, query, *values):
    with contextlib.closing(sqlite3.connect(archive)) as db, db:
        return db.execute(query, values).fetchall()


@contextlib.contextmanager
def serving(archive, ends=signal.SIGTERM):
    with Daemon(archive) as daemon, Client(daemon.address) as client:
        yield client
        daemon.stop(ends)


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "hosted.db"


@pytest.mark.parametrize("ends, checkpoint_frames", [
    (signal.SIGTERM, 0), (signal.SIGKILL, 0), (signal.SIGKILL, 10)])
def test_a_world_and_its_run_go_on_as_if_the_daemon_had_never_ended(
        archive, client, throng, ends, checkpoint_frames):
    create(client)
    play(client, range(6))
    with serving(archive.with_name("cut.db"), ends) as first:
        create(first, checkpoint_frames=checkpoint_frames)
        play(first, range(3))
        before = state(first)
    with serving(archive.with_name("cut.db")) as second:
        assert state(second) == before
        play(second, range(3, 6))
        assert state(second) == state(client)
        for each in client, second:
            assert each.call(close_world={"world": WORLD}).run == 1
        assert list(second.stored_frames(1)) == list(client.stored_frames(1))
        assert events(second) == events(client)
        assert second.call(replay_run={"run": 1}).matches
    count = "SELECT count(*) - count(DISTINCT frame * 999 + agent), sum(frame = 60) FROM positions"
    assert throng("query", count, "--db", "cut.db", "--csv", "-").stdout.split()[-1] == "0,165"


def test_only_worlds_that_were_open_and_meant_to_last_come_back(archive):
    with serving(archive, signal.SIGKILL) as client:
        create(client, "MODE_REAL_TIME", name="paused")
        paused_at = client.call(pause_world={"world": "paused"}).frame
        create(client, "MODE_REAL_TIME", name="running")
        create(client, name="transient", transient=True)
        create(client, name="unarchived", no_archive=True)
        create(client, name="closed")
        client.call(close_world={"world": "closed"})
    with serving(archive) as client:
        assert [w.world for w in client.call(list_worlds={}).worlds] == ["paused", "running"]
        paused = client.call(get_world={"world": "paused"})
        assert (paused.state, paused.frame) == (pb.WORLD_STATE_PAUSED, paused_at)
        assert client.call(get_world={"world": "running"}).state == pb.WORLD_STATE_RUNNING


def test_the_views_of_subscribers_do_not_outlast_them(archive):
    with serving(archive, signal.SIGKILL) as client:
        create(client)
        client.call(subscribe={"world": WORLD, "view": box(-99, -99, 99, 99)})
        assert client.step(WORLD).steered > 0
    with serving(archive) as client:
        assert client.step(WORLD, 200).steered == 0


def test_a_scored_world_keeps_its_score(archive):
    with serving(archive) as client:
        create(client, detail="DETAIL_FULL", scoring=True)
        client.step(WORLD, 20)
        before = client.call(get_score={"world": WORLD}).SerializeToString()
    with serving(archive) as client:
        assert client.call(get_score={"world": WORLD}).SerializeToString() == before


def spawn_until_the_end(client, first, acknowledged):
    """Keeps several commands in flight. Each spawn has a spot of its own, by which it is known."""
    def send(n):
        spawn = {"agents": [{"position": xy(n % 500, 20 + n // 500), "radius": 0.2}]}
        for id, command in (n, {"spawn": spawn}), (1, order(n % 30, n % 17 - 8, 0)):
            request = pb.Request(id=id, apply={"world": WORLD, "command": command})
            client.socket.sendall(framed(request.SerializeToString()))

    with contextlib.suppress(ConnectionError, struct.error):
        for n in range(first, first + 4):
            send(n)
        while message := client.receive():
            if message.HasField("reply") and message.reply.id > 1:
                acknowledged[message.reply.id] = message.reply.applied
                send(n := n + 1)


def test_no_acknowledged_command_is_lost_in_kills_at_random_moments(archive):
    """THRONG_KILLS sets how many. Every fourth comes while the world may still be resuming."""
    draw, acknowledged = random.Random(1), {}
    with serving(archive, signal.SIGKILL) as client:
        create(client, "MODE_REAL_TIME", checkpoint_frames=7)
    for kill in range(KILLS):
        with Daemon(archive) as daemon, Client(daemon.address) as client:
            if kill % 4 != 3:
                client.call(subscribe={"world": WORLD, "view": box(-9, -3, 0, 3), "interval": 99})
                acknowledged[0] = client.apply(WORLD, **order(0, 0, 0))
            delay = draw.uniform(0, 0.02 if kill % 4 == 3 else 0.25)
            killer = threading.Timer(delay, daemon.process.kill)
            killer.start()
            spawn_until_the_end(client, max(acknowledged) + 10, acknowledged)
            killer.join()
            daemon.process.wait()
            daemon.process.stdout.close()
        assert rows(archive, "PRAGMA integrity_check") == [("ok",)]

    with serving(archive) as client:
        assert client.call(pause_world={"world": WORLD}).frame >= acknowledged.pop(0).frame
        agents, first = [], 0
        while first or not agents:
            page = client.call(read_agents={"world": WORLD, "first": first})
            agents += page.agents
            first = page.next
        for n, applied in acknowledged.items():
            agent = agents[applied.first_id]
            assert (round(agent.x), round(agent.y)) == (n % 500, 20 + n // 500)
            assert agent.spawn_frame == applied.frame
        checksum = client.call(get_results={"world": WORLD}).checksum
        client.call(close_world={"world": WORLD})
        replay = client.call(replay_run={"run": 1})
        assert replay.matches and replay.checksum == checksum
    print(f"{KILLS} kills, {len(acknowledged)} acknowledged spawns, {replay.frames} frames")


def test_a_failed_write_is_reported_and_loses_nothing_that_was_acknowledged(archive):
    acknowledged = 0
    with Daemon(archive) as daemon, Client(daemon.address) as client:
        agents = create(client).agents
        room = archive.with_name("hosted.db-wal").stat().st_size + 200_000
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (room, room))
        with pytest.raises(Refused, match="IO: it took effect, but would not survive a restart"):
            for acknowledged in range(10_000):
                client.apply(WORLD, spawn={"agents": [{"position": xy(acknowledged, 40)}]})
        with pytest.raises(Refused, match="IO: .* takes no commands.*cannot write"):
            client.apply(WORLD, **order(0, 0, 0))
        assert client.call(get_world={"world": WORLD}).agents == agents + acknowledged + 1
    assert acknowledged > 0 and rows(archive, "PRAGMA integrity_check") == [("ok",)]
    with serving(archive) as client:
        assert client.step(WORLD).agents == agents + acknowledged
        client.apply(WORLD, **order(0, 0, 0))


def test_a_damaged_checkpoint_is_passed_over_for_an_older_one(archive):
    with serving(archive) as client:
        create(client, checkpoint_frames=10)
        play(client, range(3))
        before = state(client)
    (place, data), = rows(archive, "SELECT max(rowid), data FROM checkpoint_data")
    damaged = bytearray(data)
    damaged[len(data) // 2] ^= 1
    rows(archive, "UPDATE checkpoint_data SET data = ? WHERE rowid = ?", damaged, place)
    with serving(archive) as client:
        assert state(client) == before


def test_a_flipped_bit_in_the_only_checkpoint_of_a_run_is_refused_by_name(archive):
    def fork(run):
        client.call(fork_run={"run": run, "at_end": True, "world": "f", "mode": "MODE_LOCKSTEP"})
        forked = state(client, "f")
        client.call(close_world={"world": "f"})
        return forked

    with serving(archive) as client:
        create(client)
        play(client, range(2))
        client.call(close_world={"world": WORLD})
        sound = fork(1)  # whose own run, the second, begins with a checkpoint
        pieces = rows(archive, "SELECT d.rowid, data FROM checkpoint_data d"
                               " JOIN checkpoints ON id = checkpoint WHERE run = 2")
        assert len(pieces) == 2
        for place, data in pieces:
            refusals = 0
            for bit in range(0, 8 * len(data), len(data) // 2 | 1):
                damaged = bytearray(data)
                damaged[bit // 8] ^= 1 << bit % 8
                rows(archive, "UPDATE checkpoint_data SET data = ? WHERE rowid = ?", damaged, place)
                try:
                    assert fork(2) == sound  # a few bits of a zstd frame mean nothing
                except Refused as refusal:
                    assert "checkpoint of run 2 at frame 26: it is damaged" in str(refusal)
                    refusals += 1
            assert refusals > 12
            rows(archive, "UPDATE checkpoint_data SET data = ? WHERE rowid = ?", data, place)
        assert fork(2) == sound
        rows(archive, "UPDATE checkpoints SET frame = 24 WHERE run = 2")
        with pytest.raises(Refused, match="at frame 24: it is damaged"):
            fork(2)


def test_old_checkpoints_are_thinned_out(archive):
    with serving(archive) as client:
        create(client, checkpoint_frames=1)
        wait_until(lambda: client.step(WORLD) and rows(
            archive, "SELECT 1 FROM checkpoints WHERE number >= 40"))
    numbers = [n for n, in rows(archive, "SELECT number FROM checkpoints ORDER BY id")]
    assert len(numbers) <= 8 and numbers[-2] == numbers[-1] - 1
    assert rows(archive, "SELECT count(DISTINCT checkpoint) FROM checkpoint_data") == [
        (len(numbers),)]


def test_a_world_is_not_deleted_with_its_run_while_the_daemon_is_down(throng, archive):
    with serving(archive) as client:
        create(client)
        create(client, name="closed")
        client.call(close_world={"world": "closed"})
    assert 'close its world "plaza"' in throng.fails("delete", 1, "--db", archive)
    assert throng.json("delete", "--keep", 0, "--db", archive) == {"deleted": [2]}
    with serving(archive) as client:
        assert client.step(WORLD).run == 1


def test_a_second_daemon_on_the_same_archive_is_refused(archive, daemon):
    second = subprocess.run([BIN / "throngd", "--listen", "127.0.0.1:0", "--db", archive],
                            capture_output=True, text=True, env=ENVIRONMENT, timeout=PATIENCE)
    assert second.returncode == 1 and "another daemon is using it" in second.stderr


@pytest.mark.parametrize("ends", [signal.SIGTERM, signal.SIGKILL])
def test_another_build_carries_a_world_on_in_a_run_of_its_own(archive, throng, ends):
    with serving(archive, ends) as client:
        create(client, detail="DETAIL_FULL", checkpoint_frames=30)
        play(client, range(3))
        _, agents, obstacles = state(client)
    rows(archive, "UPDATE runs SET build = '0.0.1+0123456789abcdef'")
    with Daemon(archive) as daemon, Client(daemon.address) as client:
        world = client.call(get_world={"world": WORLD})
        assert (world.run, world.frame) == (2, 39) and "not bit for bit" in world.warnings[0]
        _, agents_now, obstacles_now = state(client)
        assert obstacles_now == obstacles
        for now, then in zip(agents_now.agents, agents.agents, strict=True):
            assert (now.player, now.destination) == (then.player, then.destination)
            assert abs(now.x - then.x) + abs(now.y - then.y) < 0.5
        client.step(WORLD, 20)
        client.call(close_world={"world": WORLD})
        assert "replays exactly" in throng.at(daemon)("replay", 2).stdout


def test_a_world_left_by_the_first_release_resumes(archive):
    shutil.copy(ROOT / "tests/e2e/hosted-1.sqlite", archive)
    with serving(archive) as client:
        world = client.call(get_world={"world": WORLD})
        assert (world.frame, world.agents, world.scenario) == (20, 6, "yard")
        results, page, obstacles = state(client)
        assert [obstacle.id for obstacle in obstacles.obstacles] == [0, 2]
        assert [agent.status for agent in page.agents] == [2, 2, 1, 3, 4, 2]
        assert [agent.player for agent in page.agents] == ["", "", "", "", "", "ada"]
        assert [agent.steered for agent in page.agents] == [True, False, False, True, False, True]
        assert page.agents[0].velocity_x > 0.5 and results.energy > 0
        client.step(WORLD, 400)
        walker, far, late, *_ = client.call(read_agents={"world": WORLD}).agents
        assert walker.arrived and walker.x > 7 and far.arrived and late.spawn_frame == 100


@pytest.mark.parametrize("frame", [0, 13, 31, 52])
def test_a_fork_is_the_run_as_it_was_at_that_frame(client, frame):
    create(client, checkpoint_frames=10)
    play(client, range(4))
    create(client, name="twin")
    whole, rest = divmod(frame, 13)
    play(client, range(whole), "twin")
    if frame < 52:
        step, client.step = client.step, lambda name, _: rest and step(name, rest)
        play(client, [whole], "twin")
        client.step = step
    client.call(close_world={"world": WORLD})

    fork = client.call(fork_run={"world": "fork", "run": 1, "frame": frame,
                                 "mode": "MODE_LOCKSTEP"})
    assert fork.frame == frame
    for name in "twin", "fork":
        play(client, [7], name)
    assert state(client, "fork") == state(client, "twin")
    client.call(close_world={"world": "fork"})
    assert client.call(replay_run={"run": fork.run}).matches
    assert next(client.stored_frames(fork.run)).number >= frame


def test_the_fork_command_hosts_a_batch_run_and_names_what_it_cannot_do(hosted):
    run = hosted.json("run", "simple-1", "--frames", 30)["run_id"]
    world = hosted.json("fork", run, "what-if", "--frame", 12, "--paused")
    assert (world["frame"], world["state"], world["detail"]) == (12, "paused", "full")
    assert hosted.json("fork", run, "last", "--lockstep")["frame"] == 30
    assert "no frame past 30" in hosted.fails("fork", run, "a", "--frame", 31)
    assert "no run 99" in hosted.fails("fork", 99, "a")
    assert "already a world" in hosted.fails("fork", run, "last")
    assert "begins at frame 12" in hosted.fails("fork", world["run_id"], "a", "--frame", 3)
