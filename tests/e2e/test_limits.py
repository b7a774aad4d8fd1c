"""Each limit names itself, and a client that misbehaves costs only itself."""

import contextlib
import json
import struct

import pytest

from guarded import Guarded
from harness import wait_until
from protocol import Refused, box, framed, pb, xy


def last_words(client):
    """The error with which the daemon closes a connection."""
    while (reply := client.receive().reply).id != 0 or not reply.HasField("error"):
        pass
    return reply.error.message


def scenario(**content):
    return json.dumps({"version": 1, "agents": [{"at": [0, 0]}], **content})


def test_what_goes_into_a_world_is_held_to_the_limits(tmp_path):
    limits = {"agents": 3, "vertices": 5, "coordinate": 50, "scenario_bytes": 400, "nesting": 5,
              "worlds": 2, "view_area": 100}
    with Guarded(tmp_path, **limits) as daemon:
        admin, square = daemon.admin, {"vertices": [1, 1, 2, 1, 2, 2, 1, 2]}
        viewer = daemon.connect(daemon.token("v", "viewer"))
        admin.create("w", scenario())
        admin.apply("w", add_obstacle=square)
        far = {"orders": [{"agents": [0], "goals": [{"point": xy(0, -51)}]}]}
        deep_xml = "<SteerBenchTestCase>" + "<a>" * 5 + "</a>" * 5 + "</SteerBenchTestCase>"
        for named, attempt in [
            ("limit.agents", lambda: admin.apply("w", spawn={"agents": [{}] * 3})),
            ("limit.agents", lambda: admin.call(
                create_world={"def": {"scenario": {"builtin": "open-4"}}})),
            ("limit.vertices", lambda: admin.apply("w", add_obstacle=square)),
            ("limit.coordinate", lambda: admin.apply("w", order=far)),
            ("limit.coordinate", lambda: admin.create("x", scenario(agents=[{"at": [51, 0]}]))),
            ("limit.scenario_bytes", lambda: admin.create("x", scenario(comment="x" * 400))),
            ("limit.nesting", lambda: admin.create("x", scenario(comment=[[[[[1]]]]]))),
            ("limit.nesting", lambda: admin.create("x", deep_xml)),
            ("limit.view_area", lambda: viewer.call(
                subscribe={"world": "w", "view": box(0, 0, 11, 10)})),
            ("limit.worlds", lambda: [admin.create(name) for name in "xy"]),
        ]:
            with pytest.raises(Refused, match=f"LIMIT: .*{named}"):
                attempt()
        assert admin.call(get_world={"world": "w"}).agents == 1


def requests_that_read(source):
    """Each request that holds a scenario, directly or in a definition."""
    for field in pb.Request.DESCRIPTOR.oneofs_by_name["body"].fields:
        ways = {"def": {"scenario": source}, "scenario": source, "scenarios": [source]}
        members = field.message_type.fields_by_name
        for way in ways.keys() & members.keys():
            yield field.name, {way: ways[way]} | ({"name": "n"} if "name" in members else {})


def test_a_scenario_past_a_limit_is_refused_before_anything_is_drawn(tmp_path):
    def crowd(count, half_side):
        """Drawing it would fail with another error, since it cannot fit."""
        region = [-half_side, -half_side, half_side, half_side]
        return {"content": scenario(agents=[{"count": count, "region": region}]).encode()}

    crossed = "POLYGON ((0 0, " + "9 9, 9 0, 0 9, " * 40 + "0 0))"  # likewise, once it is checked
    with Guarded(tmp_path, agents=100000, vertices=100, coordinate=50) as daemon:
        for named, source in [
            ("limit.agents", {"builtin": "town-50000000"}),
            ("limit.agents", crowd(3000000, 10)),
            ("limit.vertices", {"builtin": "forest"}),
            ("limit.vertices", {"content": crossed.encode()}),
            ("limit.coordinate", crowd(90000, 51)),
            ("limit.coordinate", {"builtin": "open-90000"}),
        ]:
            requests = dict(requests_that_read(source))
            assert {"create_world", "calibrate", "submit_sweep", "import_tracks"} < set(requests)
            for name, body in requests.items():
                daemon.admin.call(upload_tracks={"piece": b"frame,id,x,y\n0,0,0,0\n1,0,0,0\n"})
                with pytest.raises(Refused, match=f"LIMIT: .*{named}"):
                    daemon.admin.call(**{name: body})


@pytest.mark.parametrize("transport", ["address", "http"])
def test_a_guest_that_sends_too_much_or_too_fast_is_told_and_cut_off(tmp_path, transport):
    with Guarded(tmp_path, request_rate=1, guest_request_bytes="4K") as daemon:
        token, address = daemon.token("v", "viewer"), getattr(daemon, transport)
        large = daemon.connect(token, address)
        large.send(pb.Request(id=2, get_world={"world": "x" * 5000}).SerializeToString())
        assert "limit.guest_request_bytes" in last_words(large)

        fast, ping = daemon.connect(token, address), pb.Request(id=2, ping={}).SerializeToString()
        with contextlib.suppress(OSError):
            for _ in range(300):
                fast.send(ping)
        replies = [fast.receive().reply]
        while replies[-1].id != 0:
            replies.append(fast.receive().reply)
        assert replies[0].HasField("done")
        assert all("limit.request_rate" in reply.error.message for reply in replies[-2:])
        for _ in range(50):
            daemon.admin.call(ping={})
        assert daemon.admin.call(get_status={}).requests_throttled > 0


def test_silence_ends_a_connection_before_the_hello_and_after_a_promised_heartbeat(tmp_path):
    with Guarded(tmp_path, hello_seconds=1) as daemon:
        mute, slow, web = (daemon.connect(hello=False, address=address)
                           for address in (daemon.address, daemon.address, daemon.http))
        slow.socket.sendall(struct.pack("<I", 100) + b"\x08")
        for client in mute, slow, web:
            assert "limit.hello_seconds" in last_words(client)
        assert daemon.admin.call(ping={}) is not None  # which has been silent all the while
    with Guarded(tmp_path) as daemon:
        beating = daemon.connect(hello=False, address=daemon.unix)
        beating.call(hello={"protocol": 1, "heartbeat_seconds": 0.05})
        assert "heartbeats" in last_words(beating)


def test_strangers_make_room_for_clients_and_clients_are_told_when_there_is_none(tmp_path):
    with Guarded(tmp_path, connections=3, player_connections=1) as daemon:
        player, viewer = daemon.token("p", "player"), daemon.token("v", "viewer")
        daemon.connect(player)
        with pytest.raises(Refused, match="limit.player_connections"):
            daemon.connect(player)
        wait_until(lambda: daemon.admin.call(get_status={}).connections == 2)
        stranger = daemon.connect(hello=False)
        daemon.connect(viewer)
        assert stranger.receive() is None
        for address in daemon.address, daemon.http:
            assert "limit.connections" in last_words(daemon.connect(hello=False, address=address))
        daemon.connect(address=daemon.unix).call(ping={})


@pytest.mark.parametrize("transport", ["address", "http"])
def test_a_guest_that_stops_reading_loses_frames_and_then_its_connection(tmp_path, transport):
    with Guarded(tmp_path, stall_seconds=1) as daemon:
        admin = daemon.admin
        admin.call(create_world={"world": "w", "no_archive": True, "def": {
            "scenario": {"builtin": "open-1000"}, "mode": "MODE_LOCKSTEP"}})
        stalled = daemon.connect(daemon.token("v", "viewer"), getattr(daemon, transport))
        request = pb.Request(id=2, subscribe={"world": "w", "exact": True, "headings": True})
        for _ in range(20):
            stalled.send(request.SerializeToString())

        def world():
            admin.step("w", 1)
            return admin.call(get_status={}).worlds[0]

        wait_until(lambda: world().frames_dropped > 0)
        wait_until(lambda: admin.call(get_status={}).connections == 1)
        assert world().subscriptions == 0


def test_an_overloaded_world_says_so_while_another_is_served(tmp_path):
    with Guarded(tmp_path) as daemon:
        admin = daemon.admin
        admin.create("calm")
        admin.call(create_world={"world": "busy", "no_archive": True, "def": {
            "scenario": {"builtin": "open-30000"}, "detail": "DETAIL_FULL",
            "frame_seconds": 0.001}})
        wait_until(lambda: admin.call(get_world={"world": "busy"}).overloaded)
        assert not admin.step("calm", 10).overloaded
        assert admin.call(get_status={}).worlds[1].late_seconds > 0
        admin.call(subscribe={"world": "busy", "view": box(0, 0, 1, 1)})
        assert admin.receive().frame.overloaded


def test_requests_sent_behind_the_hello_wait_for_its_verdict(tmp_path):
    with Guarded(tmp_path) as daemon:
        for token, worlds in ("wrong", []), (daemon.token("a", "admin"), ["w"]):
            client = daemon.connect(hello=False)
            client.socket.sendall(b"".join(framed(request.SerializeToString()) for request in [
                pb.Request(id=1, hello={"protocol": 1, "token": token}),
                pb.Request(id=2, create_world={"world": "w", "def": {"steering": "hybrid"}})]))
            client.receive(), client.receive()
            assert [info.world for info in daemon.admin.call(list_worlds={}).worlds] == worlds
