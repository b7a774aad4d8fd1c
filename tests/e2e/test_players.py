"""What games need: driven agents, following views, sight, and coming back."""

import math

import pytest

from guarded import Guarded
from protocol import Refused, box, xy

AROUND = box(-10, -10, 10, 10)


@pytest.fixture
def game(tmp_path):
    """A lockstep world "w" at proxy detail, in which agent 0, at the origin, is ada's."""
    with Guarded(tmp_path, request_rate=100000) as daemon:
        daemon.run = daemon.admin.create("w", detail="DETAIL_PROXY").run
        daemon.admin.apply("w", spawn={"agents": [{"position": xy(0, 0)}], "player": "ada"})
        yield daemon


def drive(client, sequence, x, y, **more):
    client.apply("w", drive={"inputs": [
        {"agent": 0, "velocity_x": x, "velocity_y": y, "sequence": sequence, **more}]})


def step(game, client, frames=1):
    """The last Frame message that the client gets."""
    number = game.admin.step("w", frames).frame
    while (frame := client.receive().frame).number < number:
        pass
    return frame


def test_a_client_can_predict_its_agent_from_the_echo(game):
    ada = game.connect(game.token("ada", "player"))
    ada.call(subscribe={"world": "w", "view": AROUND, "follow": {"agent": 0}})
    position = velocity = 0j
    inputs = [3 + 0j] * 8 + [-2 + 2j] * 10 + [0j] * 6
    for sequence, wanted in enumerate(inputs, 1):
        drive(ada, 999, 1, 1)  # overtaken before any step
        drive(ada, sequence, wanted.real, wanted.imag)
        change = wanted - velocity
        velocity += change * min(1, 14 * 0.05 / max(abs(change), 1e-9))
        position += velocity * 0.05
        (echo,) = step(game, ada).echoes
        assert (echo.agent, echo.sequence, echo.frame) == (0, sequence, sequence)
        assert abs(complex(echo.x, echo.y) - position) < 1e-3
        assert abs(complex(echo.velocity_x, echo.velocity_y) - velocity) < 1e-2


def test_a_driven_agent_stops_at_walls_and_when_its_input_runs_out(game):
    game.admin.apply("w", add_obstacle={"vertices": [3, -50, 4, -50, 4, 50, 3, 50]})
    ada = game.connect(game.token("ada", "player"))
    ada.call(subscribe={"world": "w", "view": AROUND})
    drive(ada, 1, 3, 2, seconds=3)
    (pressed,) = step(game, ada, 59).echoes
    assert 2.4 < pressed.x <= 2.5 and pressed.y > 4  # it slides along the wall
    (stopped,) = step(game, ada, 40).echoes
    assert (stopped.sequence, stopped.velocity_x, stopped.velocity_y) == (1, 0, 0)
    assert game.admin.call(get_results={"world": "w"}).collisions == 0
    game.admin.call(close_world={"world": "w"})
    assert game.admin.call(replay_run={"run": game.run}).matches


def test_others_make_way_for_a_driven_agent(game):
    crowd = [{"position": xy(3 + 1.2 * (i // 5), 1.2 * (i % 5) - 2.3)} for i in range(15)]
    game.admin.apply("w", spawn={"agents": crowd})
    ada = game.connect(game.token("ada", "player"))
    ada.call(subscribe={"world": "w", "view": AROUND, "follow": {"agent": 0}})
    drive(ada, 1, 1.5, 0, seconds=60)
    assert step(game, ada, 300).echoes[0].x > 9
    assert game.admin.call(get_results={"world": "w"}).collisions == 0


def test_a_following_view_shows_exactly_what_is_around_its_agent(game):
    posts = [{"position": xy(4 * i + 0.123, 6), "holds": True} for i in range(30)]
    game.admin.apply("w", spawn={"agents": posts})
    ada = game.connect(game.token("ada", "player"))
    ada.call(subscribe={"world": "w", "view": AROUND, "follow": {"agent": 0}, "exact": True})
    drive(ada, 1, 8, 0, seconds=60)
    step(game, ada, 200)
    assert ada.frames[-1].positions[0][0] > 70
    for frame in ada.frames:
        x = frame.positions[0][0]
        assert frame.positions.keys() == {0} | {
            i + 1 for i in range(30) if abs(4 * i + 0.123 - x) <= 10}

    game.admin.apply("w", assign={"agents": [0], "player": "bob"})
    assert not step(game, ada, 60).echoes
    assert 0 not in ada.frames[-1].positions  # her view has stayed behind


def test_sight_hides_agents_and_events_away_from_a_players_own(game):
    ada = game.connect(game.token("ada", "player", sight=5))
    ada.call(subscribe={"world": "w", "view": box(-20, -20, 20, 20)})
    game.admin.apply("w", spawn={"agents": [{"position": xy(x, 4)} for x in (2, 4, 15)]})
    assert [event.agent for event in step(game, ada).events] == [0, 1]
    assert ada.frames[-1].positions.keys() == {0, 1}
    game.admin.apply("w", assign={"agents": [3], "player": "ada"})
    step(game, ada)
    assert ada.frames[-1].positions.keys() == {0, 1, 3}


def test_a_players_views_are_limited_in_size_kind_and_number(game):
    token = game.token("ada", "player", view_size=20)
    ada, again = game.connect(token), game.connect(token)
    for wider in {}, {"view": box(0, 0, 21, 1)}, {"view": AROUND, "all_events": True}, \
            {"view": AROUND, "afar": True}, {"view": AROUND, "density_cell": 1}:
        with pytest.raises(Refused, match="DENIED"):
            ada.call(subscribe={"world": "w", **wider})
    for client in ada, ada, again, again:
        client.call(subscribe={"world": "w", "view": AROUND})
    with pytest.raises(Refused, match="DENIED.*view_size is 20"):
        ada.call(move_view={"world": "w", "subscription": 1, "view": box(0, 0, 1, 21)})
    with pytest.raises(Refused, match="limit.player_views"):
        game.connect(token).call(subscribe={"world": "w", "view": AROUND})


def test_a_player_spawns_ordinary_agents_up_to_its_allowance_and_keeps_to_the_speed_limit(game):
    ada = game.connect(game.token("ada", "player", agents=2))
    for special in {"radius": 0.1}, {"priority": 9}, {"scripted": True}, {"emitter": True}:
        with pytest.raises(Refused, match="DENIED"):
            ada.apply("w", spawn={"agents": [{"position": xy(5, 5), **special}]})
    assert ada.apply("w", spawn={"agents": [{"position": xy(5, 5)}]}).first_id == 1
    with pytest.raises(Refused, match="DENIED.*2 agents"):
        ada.apply("w", spawn={"agents": [{"position": xy(9, 9)}]})
    ada.apply("w", remove={"agents": [1]})
    ada.apply("w", spawn={"agents": [{"position": xy(9, 9)}]})
    page = ada.call(read_agents={"world": "w", "limit": 1})
    assert ([agent.id for agent in page.agents], page.next) == ([0], 2)

    with pytest.raises(Refused, match="limit.player_speed"):
        drive(ada, 1, 8, 8)
    with pytest.raises(Refused, match="limit.player_speed"):
        ada.apply("w", order={"orders": [
            {"agents": [0], "goals": [{"point": xy(1, 1), "speed": 11}]}]})
    with pytest.raises(Refused, match="INVALID"):
        drive(ada, 1, math.nan, 0)


def test_a_player_comes_back_to_its_agents_with_a_keyframe_even_on_a_new_token(game):
    with game.connect(game.token("ada", "player")) as ada:
        ada.apply("w", order={"orders": [{"agents": [0], "goals": [{"point": xy(6, 0)}]}]})
    game.admin.step("w", 200)
    game.admin.call(revoke_token={"name": "ada"})
    ada = game.connect(game.token("ada", "player"), game.http)
    (agent,) = ada.call(read_agents={"world": "w"}).agents
    assert (agent.id, agent.player, agent.arrived) == (0, "ada", True)
    ada.call(subscribe={"world": "w", "view": box(-1, -1, 1, 1), "follow": {"agent": 0}})
    frame = ada.receive().frame
    assert frame.number == 200 and frame.agents[0] & 1
    assert ada.frames[0].positions[0] == pytest.approx((6, 0), abs=0.6)


def test_overlapping_views_each_get_just_their_part_of_the_world(game):
    admin = game.admin
    admin.call(create_world={"world": "crowd", "def": {
        "scenario": {"builtin": "open-400"}, "mode": "MODE_LOCKSTEP"}})
    everyone = game.connect(address=game.unix)
    everyone.call(subscribe={"world": "crowd", "exact": True})
    watchers = []
    views = (-9, -9, 9, 9), (-9, -9, 9, 9), (0, -20, 12, 3), (-1e9, 1, 1e9, 9)
    for i, corners in enumerate(views):
        watchers.append((game.connect(address=game.unix), corners))
        watchers[-1][0].call(subscribe={"world": "crowd", "view": box(*corners), "exact": True,
                                        "interval": 1 + i // 3})
        admin.step("crowd", 11)
    everyone.call(get_world={"world": "crowd"})
    for client, (x0, y0, x1, y1) in watchers:
        client.call(get_world={"world": "crowd"})
        assert len(client.frames) > 5 and client.frames[-1].positions
        for frame in client.frames:
            whole = everyone.frames[frame.number].positions.items()
            assert frame.positions == {
                id: (x, y) for id, (x, y) in whole if x0 <= x <= x1 and y0 <= y <= y1}
