"""Bad input gets a clear error or a stated outcome, and other worlds carry on."""

import json
import math
import random
import re
import struct

import pytest

import cases
from harness import read_rows, wait_until
from protocol import Client, Refused, box, framed, pb, xy

BAD_SCENARIOS = {
    "truncated": (cases.PAIR[:len(cases.PAIR) // 2], r"bad\.xml.*\b4\b"),
    "malformed": (cases.PAIR.replace("</radius>", "</radios>", 1), r"bad\.xml.*\b4\b"),
    "prose": ("Dear reader,\n", r"bad\.xml"),
    "empty": ("", r"bad\.xml is empty"),
    "nan": (cases.case(cases.agent(("NaN", 0), (5, 0))), r"(?i)bad\.xml.*nan"),
    "negative radius": (cases.case(cases.agent((0, 0), (5, 0), radius=-1)), r"radius.*-1"),
    "start in a wall": (cases.case(cases.wall(-2, -2, 2, 2), cases.agent((0, 0), (5, 0))),
                        r"agent 0.*(wall|obstacle)"),
}


@pytest.fixture
def bystander(client):
    """A real-time world of another client, which must still be walking after the test."""
    client.create("bystander", cases.case(cases.agent((0, 0), (900, 0))), mode="MODE_REAL_TIME")
    client.call(subscribe={"world": "bystander", "view": box(-5, -5, 900, 5), "exact": True})
    yield
    now = client.call(get_world={"world": "bystander"}).frame
    while not client.frames or client.frames[-1].number < now + 2:
        client.receive()
    assert client.frames[-1].positions[0][0] > client.frames[-2].positions[0][0]


pytestmark = pytest.mark.usefixtures("bystander")


@pytest.mark.parametrize("fault", BAD_SCENARIOS)
def test_a_bad_scenario_is_refused_with_its_cause_and_leaves_nothing(hosted, fault):
    content, cause = BAD_SCENARIOS[fault]
    hosted.write("bad.xml", content)
    for command in ("run",), ("create", "bad"):
        assert re.search(cause, hosted.fails(*command, "bad.xml"))
    assert [world["world"] for world in hosted.json("worlds")] == ["bystander"]
    assert len(hosted.json("runs")) == 1


def test_an_agent_with_an_unreachable_goal_walks_to_the_nearest_point_and_is_reported(hosted):
    result = hosted("run", hosted.write("room.xml", cases.WALLED_OFF), "--json", "--csv", "out.csv")
    summary = json.loads(result.stdout)
    assert (summary["arrived"], summary["goals_missed"], summary["arrival_times"]) == (0, 1, [None])
    assert "agent 0 has an unreachable goal" in result.stderr
    assert math.dist(read_rows(hosted.read("out.csv"))[summary["frames"], 0], (3.5, 0)) < 0.6


@pytest.mark.parametrize("agent, cause", [
    ({"position": xy(math.nan, 0)}, "position"),
    ({"position": xy(5, 5), "radius": -1}, "radius"),
    ({"position": xy(0, 0)}, "wall|obstacle"),
    ({"position": xy(5, 5), "goals": [{"point": xy(0, math.inf)}]}, "goal"),
])
def test_one_bad_agent_refuses_its_whole_batch(client, agent, cause):
    client.create("yard", cases.case(cases.wall(-2, -2, 2, 2)))
    with pytest.raises(Refused, match=f"^INVALID: .*({cause})"):
        client.apply("yard", spawn={"agents": [{"position": xy(9, 9)}, agent]})
    assert client.call(get_world={"world": "yard"}).agents == 0


def test_an_unknown_world_run_or_agent_is_not_found(client, hosted):
    requests = [
        {"step_world": {"world": "nowhere"}},
        {"subscribe": {"world": "nowhere"}},
        {"apply": {"world": "nowhere", "command": {"remove": {"agents": [0]}}}},
        {"apply": {"world": "bystander", "command": {"remove": {"agents": [0, 7]}}}},
        {"get_run": {"run": 99}},
    ]
    for request in requests:
        with pytest.raises(Refused, match="^NOT_FOUND"):
            client.call(**request)
    assert "nowhere" in hosted.fails("watch", "nowhere", "--view=0,0,1,1")


def last_words(peer):
    """The error with which the daemon closes a connection."""
    reply = peer.receive().reply
    assert reply.id == 0 and peer.receive() is None
    return Refused(reply.error)


@pytest.mark.parametrize("hello", [False, True])
def test_a_garbage_frame_gets_a_protocol_error(daemon, hello):
    with Client(daemon.address, hello) as peer:
        peer.socket.sendall(framed(b"\xff" * 8 + random.Random(1).randbytes(200)))
        assert last_words(peer).code == "PROTOCOL"


def test_an_oversized_frame_is_refused_from_its_prefix_alone(daemon):
    with Client(daemon.address) as peer:
        limit = peer.welcome.limits.request_bytes
        peer.socket.sendall(struct.pack("<I", limit + 1))
        error = last_words(peer)
    assert error.code == "LIMIT" and str(limit) in str(error)


def test_a_request_before_the_hello_is_refused(daemon):
    with Client(daemon.address, hello=False) as peer, pytest.raises(Refused, match="^PROTOCOL"):
        peer.call(list_worlds={})


@pytest.mark.parametrize("sent_bytes", [2, 4, 11])
def test_a_client_that_vanishes_mid_message_takes_only_its_own_with_it(daemon, client, sent_bytes):
    with Client(daemon.address) as peer:
        peer.call(create_world={"world": "mine", "transient": True})
        peer.call(subscribe={"world": "bystander", "view": box(-5, -5, 5, 5)})
        closing = pb.Request(id=9, close_world={"world": "bystander"})
        peer.socket.sendall(framed(closing.SerializeToString())[:sent_bytes])
    wait_until(lambda: [w.world for w in client.call(list_worlds={}).worlds] == ["bystander"])
