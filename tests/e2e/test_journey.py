"""A client's whole journey over TCP, from an empty daemon to a run read back after a restart."""

import math
import signal

import pytest

import cases
from harness import Daemon
from protocol import Client, box, events, xy

WEST, EAST = (-12, -8, 12, 8), (48, -8, 72, 8)
LANES = (-3, 0, 3)


def inside(view, position, margin=0.0):
    x, y = position
    return view[0] - margin <= x <= view[2] + margin and view[1] - margin <= y <= view[3] + margin


def walk_from_view_to_view(client):
    """Three agents walk 80 m east, through two places where the one view waits for them."""
    run = client.create("road", cases.case(cases.wall(-1, -1, 1, 1)), detail="DETAIL_PROXY").run
    spawned = client.apply("road", spawn={"agents": [{"position": xy(-20, y)} for y in LANES]})
    orders = [{"agents": [spawned.first_id + i], "goals": [{"point": xy(60, y)}]}
              for i, y in enumerate(LANES)]
    client.apply("road", order={"orders": orders})
    view = client.call(subscribe={"world": "road", "view": box(*WEST), "exact": True}).subscription
    client.step("road", 600)
    moved = client.call(move_view={"world": "road", "subscription": view, "view": box(*EAST)})
    between = client.step("road", 150)
    client.step("road", 650)
    assert moved.frame == 600
    assert (between.present, between.steered) == (3, 0), "unseen agents are left to the proxy"
    return run


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_run_is_streamed_through_a_moving_view_and_reads_back_after_a_restart(tmp_path, stop):
    with Daemon(tmp_path / "runs.db") as daemon, Client(daemon.address) as client:
        run = walk_from_view_to_view(client)
        checksum = client.call(get_results={"world": "road"}).checksum
        daemon.stop(stop)
    streamed = client.frames

    assert sorted({frame.number for frame in streamed}) == list(range(1401))
    for frame in streamed:
        view = WEST if frame.number <= 600 else EAST
        assert all(inside(view, position, margin=1) for position in frame.positions.values())
    for agent, lane in enumerate(LANES):
        entered = [f.positions[agent][0] for f in streamed if agent in f.entered]
        assert entered == pytest.approx([WEST[0], EAST[0]], abs=0.7)
        assert [f.number < 600 for f in streamed if agent in f.left] == [True]
        (arrival,) = [f for f in streamed if agent in events(f, "ARRIVED")]
        assert math.dist(arrival.positions[agent], (60, lane)) <= 0.5

    with Daemon(tmp_path / "runs.db") as daemon, Client(daemon.address) as client:
        client.call(close_world={"world": "road"})  # the restart has resumed it
        (listed,) = client.call(list_runs={}).runs
        assert (listed.run, listed.world, listed.results.arrived) == (run, "road", 3)
        stored = {frame.number: frame.positions for frame in client.stored_frames(run, limit=97)}
        replayed = client.call(replay_run={"run": run})
    errors = [math.dist(position, stored[frame.number][agent])
              for frame in streamed for agent, position in frame.positions.items()]
    assert len(errors) > 1500 and max(errors) <= 0.001
    assert replayed.matches and replayed.checksum == checksum


def test_a_rounded_stream_stays_within_half_its_precision_of_the_exact_one(daemon, client):
    client.create("ring", cases.case(*cases.ring(12, 6)))
    with Client(daemon.address) as other:
        client.call(subscribe={"world": "ring", "exact": True})
        other.call(subscribe={"world": "ring", "headings": True, "interval": 4})
        client.step("ring", 200)
        other.call(get_world={"world": "ring"})
    exact = {frame.number: frame.positions for frame in client.frames}
    assert [frame.number for frame in other.frames] == list(range(0, 201, 4))
    for frame in other.frames:
        assert frame.positions.keys() == exact[frame.number].keys()
        for agent, position in frame.positions.items():
            assert position == pytest.approx(exact[frame.number][agent], abs=0.00501)


def test_queued_goals_are_visited_in_order_and_a_removed_agent_leaves_the_view(client):
    client.create("yard")
    client.apply("yard", spawn={"agents": [{"position": xy(0, 0), "goals": [{"point": xy(4, 0)}]}]})
    client.apply("yard", order={"orders": [
        {"agents": [0], "goals": [{"point": xy(4, 4)}], "queue": True}]})
    client.call(subscribe={"world": "yard", "view": box(-9, -9, 9, 9), "exact": True})
    client.step("yard", 200)
    (first,) = [f for f in client.frames if events(f, "GOAL_REACHED")]
    (last,) = [f for f in client.frames if events(f, "ARRIVED")]
    assert math.dist(first.positions[0], (4, 0)) <= 0.5
    assert math.dist(last.positions[0], (4, 4)) <= 0.5

    client.apply("yard", remove={"agents": [0]})
    client.step("yard", 2)
    assert client.frames[-1].positions == {}
