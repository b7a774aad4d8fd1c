"""docs/protocol.md and stock protoc output are enough to write a client.

No client library of throng's takes part, nor the command: frames are unpacked by frames.py, and
compared with what `read_agents` says in plain protobuf."""

import math

import pytest

from frames import Decoder
from guides import blocks
from protocol import box, xy

PAGE = "docs/protocol.md"

# Ids with gaps, either sign of x and y, and agents that come into the view and go out of it.
STARTS = [(-14, -3), (40, 40), (2, 1), (14, 4), (-1, -6), (-40, 40), (0.5, 7)]
GOALS = [(14, -3), (40, 45), (-14, 1), (-14, 4), (-1, 20), (-40, 45), (0.5, -20)]


def test_the_page_generates_clients_and_its_example_runs(followed):
    folder = followed(PAGE)
    assert (folder / "Protocol.cs").exists() and (folder / "throng/v1/protocol.pb.h").exists()
    assert "arrived: 100" in (folder / "printed").read_text()


def test_the_bytes_on_the_page_mean_what_it_says():
    (example,) = (text for _, text in blocks(PAGE) if text.startswith("01 "))
    first, second = map(bytes.fromhex, example.splitlines())
    decoder = Decoder()
    decoder.decode(first)
    assert decoder.positions() == {3: (1, -0.02), 5: (0, 0)}
    assert [agent.radius for agent in decoder.agents.values()] == [0.5, 0.5]
    decoder.decode(second)
    assert decoder.positions() == {3: (1.06, -0.12)}


@pytest.mark.parametrize("form, error", [
    ({}, 0.005),
    ({"precision": 0.0001, "headings": True}, 0.00005),  # too fine for the halves
    ({"exact": True, "headings": True}, 0),
])
def test_a_subscription_unpacks_to_the_agents_in_its_view(client, form, error):
    client.create("field")
    client.apply("field", spawn={"agents": [
        {"position": xy(*start), "radius": 0.3 + i / 20, "goals": [{"point": xy(*goal)}]}
        for i, (start, goal) in enumerate(zip(STARTS, GOALS))]})
    subscribed = client.call(subscribe={"world": "field", "view": box(-9, -9, 9, 9), **form})
    decoder = client.decoders[subscribed.subscription]

    for number in range(1, 301):
        client.step("field")
        frame = client.frames[-1]
        inside = {agent.id: agent for agent in client.call(read_agents={"world": "field"}).agents
                  if max(abs(agent.x), abs(agent.y)) < 9}
        assert (frame.number, frame.positions.keys()) == (number, inside.keys())
        for agent in inside.values():
            assert frame.positions[agent.id] == pytest.approx((agent.x, agent.y), rel=0,
                                                              abs=error * 1.01)
            assert decoder.agents[agent.id].radius == agent.radius
            if "headings" in form and number > 20:
                heading = decoder.agents[agent.id].heading * math.tau / 65536
                assert math.cos(heading - math.atan2(agent.velocity_y, agent.velocity_x)) > 0.9

    later = client.frames[1:]
    assert set().union(*(frame.entered for frame in later)) == {0, 3}
    assert set().union(*(frame.left for frame in later)) == {2, 4, 6}
