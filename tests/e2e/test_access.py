"""Who may do what: every request, under every role, over each transport."""

import itertools
import json
import os
import sqlite3
import subprocess

import pytest

from guarded import Guarded, certify
from harness import BIN, ENVIRONMENT, PATIENCE, Daemon, wait_until
from protocol import Client, Refused, box, pb, world_pb, xy
from test_http import fetch, samples

ALL = {"player", "viewer", "batch", "creator"}
READERS = ALL - {"player"}
BATCH = {"batch", "creator"}  # the second is the batch token that created the world

# Who may send each request besides an admin. A new request must be added here.
MAY = {
    **dict.fromkeys("hello ping list_worlds get_world subscribe move_view unsubscribe read_agents "
                    "read_obstacles locate_world".split(), ALL),
    **dict.fromkeys("get_results inspect survey get_score list_scenarios list_runs get_run "
                    "read_frames read_events list_sweeps get_sweep read_jobs summarize_sweep "
                    "query next_rows play_run control_playback".split(), READERS),
    **dict.fromkeys("create_world replay_run fork_run upload_tracks score_tracks import_tracks "
                    "find_paths calibrate submit_sweep cancel_sweep".split(), BATCH),
    **dict.fromkeys("pause_world resume_world step_world close_world".split(), {"creator"}),
    **dict.fromkeys("create_token list_tokens revoke_token delete_runs read_backup".split(), set()),
    "apply": {"player", "creator"},
    "get_status": {"viewer"},
}

# How a token for some worlds is kept to them, in requests that name no world, run or sweep. A new
# one must be added here.
FILTERED = {"list_worlds", "list_runs", "list_sweeps", "get_status", "query"}
FOR_ALL_WORLDS = {"create_token", "list_tokens", "revoke_token", "read_backup"}
OF_NO_WORLD = {"hello", "ping", "list_scenarios", "next_rows", "upload_tracks", "score_tracks",
               "calibrate"}

REQUESTS = pb.Request.DESCRIPTOR.oneofs_by_name["body"].fields
VIEW = box(-5, -5, 5, 5)
BODIES = {
    "hello": {"protocol": 1},
    "create_world": {"world": "", "transient": True, "no_archive": True,
                     "def": {"mode": "MODE_LOCKSTEP"}},
    "fork_run": {"mode": "MODE_LOCKSTEP"},
    "apply": {"command": {"order": {}}},
    "subscribe": {"view": VIEW},
    "play_run": {"world": ""},
    "control_playback": {"world": "no playback"},
}
TRANSPORTS = "tcp", "unix", "websocket", "tls", "websocket-tls"


@pytest.fixture(scope="module")
def daemons(tmp_path_factory):
    roomy = {"request_rate": 100000, "player_connections": 100}
    with Guarded(tmp_path_factory.mktemp("plain"), **roomy) as plain:
        with Guarded(tmp_path_factory.mktemp("tls"), tls=True, **roomy) as secure:
            yield plain, secure


class Venue:
    """A daemon as reached by one transport. Its names are made unique to the test."""

    numbers = itertools.count()

    def __init__(self, daemon, address):
        self.daemon, self.address, self.admin = daemon, address, daemon.admin
        self.number = next(self.numbers)
        self.world = f"w{self.number}"

    def join(self, name, role, **grant):
        token = self.daemon.token(f"{name}{self.number}", role, **grant)
        return self.daemon.connect(token, self.address)


@pytest.fixture(params=TRANSPORTS)
def venue(request, daemons):
    daemon = daemons[request.param.endswith("tls")]
    by_start = {"uni": daemon.unix, "web": daemon.http}
    return Venue(daemon, by_start.get(request.param[:3], daemon.address))


def is_denied(client, **request):
    try:
        client.call(**request)
    except Refused as refusal:
        assert refusal.code not in ("UNAUTHENTICATED", "PROTOCOL", "UNSUPPORTED")
        return refusal.code == "DENIED"
    return False


def body_for(field, world):
    body = {"world": world} if "world" in field.message_type.fields_by_name else {}
    known = BODIES.get(field.name, {})
    return body | {key: known[key] for key in known if key in field.message_type.fields_by_name}


def test_every_request_is_allowed_or_denied_as_its_role_says(venue):
    assert set(MAY) == {field.name for field in REQUESTS}
    clients = {role: venue.join(role, role) for role in ("player", "viewer", "batch", "admin")}
    clients["creator"] = creator = venue.join("creator", "batch")
    wrong = []
    for field in REQUESTS:
        for role, client in clients.items():
            if venue.world not in [info.world for info in creator.call(list_worlds={}).worlds]:
                creator.call(create_world=BODIES["create_world"] | {"world": venue.world})
            denied = is_denied(client, **{field.name: body_for(field, venue.world)})
            if denied == (role == "admin" or role in MAY[field.name]):
                wrong.append((field.name, role, "denied" if denied else "allowed"))
    assert wrong == []


def furnish(admin, world):
    """Makes a world, its run, a playback and a sweep. Gives each way for a field to name one."""
    run = admin.create(world).run
    admin.step(world)
    playback = admin.call(play_run={"run": run, "world": world + "-again", "paused": True}).world
    sweep = admin.call(submit_sweep={"world": world, "scenarios": [{"builtin": "open-1"}],
                                     "frame_limit": 1, "results_only": True}).sweep
    return [("world", world), ("world", playback), ("run", run), ("runs", [run]),
            ("sweep", sweep), ("sweeps", [sweep])]


def aimed_at(field, names, others=()):
    """A body for each way in which the request can name one of them."""
    members = field.message_type.fields_by_name
    base = body_for(field, "")
    if field.name in ("fork_run", "play_run"):  # which need a run besides, so one of `others`
        base |= {"run": dict(others or names)["run"]}
    if field.name == "import_tracks":
        return [{"name": name} for key, name in names if key == "world"]
    return [base | {key: name} for key, name in names if key in members]


def worlds_listed(client, request):
    if request == "query":
        sql = "SELECT world FROM runs UNION SELECT world FROM sweeps"
        return {row.values[0].text for row in client.call(query={"sql": sql}).rows}
    reply = client.call(**{request: {}})
    if request == "get_status":
        return {status.world.world for status in reply.worlds}
    return {item.world for item in getattr(reply, request.removeprefix("list_"))}


def test_a_token_for_some_worlds_is_denied_the_others_and_their_runs_and_sweeps(venue):
    world = f"own{venue.number}/w"
    own, foreign = furnish(venue.admin, world), furnish(venue.admin, venue.world)
    naming = [field for field in REQUESTS if aimed_at(field, own)]
    assert {field.name for field in REQUESTS if field not in naming} == (
        FILTERED | FOR_ALL_WORLDS | OF_NO_WORLD)

    for role in "player", "viewer", "batch", "admin":
        client = venue.join(role, role, worlds=["elsewhere", world + "*"])
        for request in FILTERED:
            if role == "admin" or role in MAY[request]:
                assert worlds_listed(client, request) - {world + "-again"} == {world}, request
        for request in FOR_ALL_WORLDS:
            assert is_denied(client, **{request: {}}), (role, request)
        for field in naming:
            for body in aimed_at(field, foreign, own):
                assert is_denied(client, **{field.name: body}), (role, field.name, body)

    for field in naming:  # so it was the name that was denied
        for body in aimed_at(field, own):
            assert not is_denied(client, **{field.name: body}), (field.name, body)


def commands_about(agent):
    return {
        "order": {"orders": [{"agents": [agent], "goals": [{"point": xy(9, 9)}]}]},
        "drive": {"inputs": [{"agent": agent, "velocity_x": 1}]},
        "set_conduct": {"agents": [agent], "priority": 5},
        "assign": {"agents": [agent], "player": "thief"},
        "spawn": {"agents": [{"position": xy(30, 30)}]},
        "set_view": {"id": 1, "box": VIEW},
        "drop_view": {"id": 1},
        "add_obstacle": {"centre": xy(50, 50), "radius": 1},
        "remove_obstacle": {"id": 0},
        "remove": {"agents": [agent]},
    }


def test_a_player_commands_reads_and_follows_only_its_own_agents(venue):
    world, admin = venue.world, venue.admin
    assert set(commands_about(0)) == set(world_pb.Command.DESCRIPTOR.fields_by_name)
    ada, _ = venue.join("ada", "player"), venue.join("bob", "player")
    admin.create(world)
    for x, player in enumerate([f"ada{venue.number}", f"bob{venue.number}", ""]):
        admin.apply(world, spawn={"agents": [{"position": xy(3 * x, 0)}], "player": player})
    view = ada.call(subscribe={"world": world, "view": VIEW}).subscription

    for agent in 1, 2, 99:  # bob's, no one's, and none at all
        for kind, body in commands_about(agent).items():
            assert is_denied(ada, apply={"world": world, "command": {kind: body}}), kind
        both = {"orders": [{"agents": [0], "goals": [{"point": xy(9, 9)}]}, {"agents": [0, agent]}]}
        following = {"world": world, "view": VIEW, "follow": {"agent": agent}}
        assert is_denied(ada, apply={"world": world, "command": {"order": both}})
        assert is_denied(ada, read_agents={"world": world, "ids": [0, agent]})
        assert is_denied(ada, subscribe=following)
        assert is_denied(ada, move_view=following | {"subscription": view})
    admin.step(world, 5)
    agents = admin.call(read_agents={"world": world}).agents
    assert [(agent.x, agent.y, agent.goals_left) for agent in agents] == [
        (0, 0, 0), (3, 0, 0), (6, 0, 0)]

    assert [agent.id for agent in ada.call(read_agents={"world": world}).agents] == [0]
    assert is_denied(ada, read_agents={"run": 1})
    allowed = [kind for kind, body in commands_about(0).items()
               if not is_denied(ada, apply={"world": world, "command": {kind: body}})]
    assert allowed == ["order", "drive", "remove"]


def test_a_revoked_token_is_cut_off_and_refused(venue):
    client = venue.join("gone", "viewer")
    token = venue.daemon.token(f"twin{venue.number}", "viewer")
    for name in "gone", "twin":
        venue.admin.call(revoke_token={"name": f"{name}{venue.number}"})
    assert client.receive().reply.error.code == pb.ERROR_CODE_UNAUTHENTICATED
    assert client.receive() is None
    for wrong in [token, token[:-1], "x"] + [""] * (not venue.address.startswith("unix:")):
        with pytest.raises(Refused, match="UNAUTHENTICATED"):
            venue.daemon.connect(wrong, venue.address)


def test_a_batch_token_runs_worlds_within_its_prefix_but_none_in_real_time(daemons):
    client = daemons[0].connect(daemons[0].token("one", "batch", worlds=["only", "two"]))
    assert client.create("").world == "only"
    client = daemons[0].connect(daemons[0].token("lab", "batch", worlds=["exact", "lab/*"]))
    assert client.create("").world.startswith("lab/")
    with pytest.raises(Refused, match="DENIED.*real-time"):
        client.create("lab/live", mode="MODE_REAL_TIME")


def test_metrics_need_a_token_and_show_only_its_worlds(daemons):
    daemon = daemons[1]
    for world in "shown", "hidden":
        daemon.admin.create(world)

    def get(path, token=""):
        return fetch(daemon.http, path, authority=daemon.authority, Authorization=f"Bearer {token}")

    assert get("/healthz")[0] == 200 and get("/metrics")[0] == 401
    assert get("/metrics", daemon.token("curious", "player"))[0] == 403
    metrics = samples(get("/metrics", daemon.token("scraper", "viewer", worlds=["shown"]))[1])
    assert [key[1] for key in metrics if key[0] == "throng_subscriptions"] == ["shown"]


def test_the_command_makes_and_revokes_tokens_in_the_file_of_a_running_daemon(throng, tmp_path):
    with Guarded(tmp_path) as daemon:
        in_file, hosted = ("--db", "guarded.db"), throng.at(daemon)
        token = throng("token", "create", "it's", "--role", "admin", *in_file).stdout.strip()
        assert "THRONG_TOKEN" in hosted.fails("status")
        (tmp_path / "token").write_bytes(f"{token}\r\n".encode("utf-16"))
        assert hosted.json("status", "--token-file", "token")["connections"] >= 2

        env = {"THRONG_TOKEN": token}
        hosted("token", "create", "ada", "--role", "player", "--world", "a*", "--sight", 9, env=env)
        assert "already" in hosted.fails("token", "create", "ada", "--role", "viewer", env=env)
        listed = hosted.json("token", "list", env=env)[1]
        assert (listed["name"], listed["worlds"], listed["sight"]) == ("ada", ["a*"], 9)
        hosted("create", "a", "open-10", "--lockstep", env=env)
        hosted("assign", "a", "ada", "--agents", "2-3", env=env)
        agents = daemon.admin.call(read_agents={"world": "a"}).agents
        assert [agent.id for agent in agents if agent.player == "ada"] == [2, 3]
        assert "STEP MS" in hosted("status", env=env).stdout

        client = daemon.connect(token)
        throng("token", "revoke", "it's", *in_file)
        assert "revoked" in client.receive().reply.error.message
    assert token.removeprefix("throng_").encode() not in (tmp_path / "guarded.db").read_bytes()
    with sqlite3.connect(tmp_path / "guarded.db") as db:
        assert db.execute("SELECT name, length(hash) FROM tokens").fetchall() == [("ada", 32)]


def test_the_command_verifies_the_certificate_and_its_name(throng, tmp_path):
    flags, right = certify(tmp_path)
    other_flags, other = certify(tmp_path, "other", "DNS:other.test")
    with Daemon(tmp_path / "a.db", flags=flags) as daemon:
        hosted = throng.at(daemon)
        csv = hosted("run", "open-300", "--frames", 40, "--csv", "-", "--ca", right).stdout
        assert csv == throng("run", "open-300", "--frames", 40, "--csv", "-", "--no-archive").stdout
        assert "not trusted" in hosted.fails("status")
        assert "not trusted" in hosted.fails("status", "--ca", other)
        assert "tls:" in throng.fails("status", "--server", daemon.address.removeprefix("tls:"))
    with Daemon(tmp_path / "b.db", flags=other_flags) as daemon:
        assert "mismatch" in throng.at(daemon).fails("status", "--ca", other)
    with Daemon(tmp_path / "c.db") as daemon:
        assert "TLS" in throng.fails("status", "--server", "tls:" + daemon.address)


def refusal_to_start(folder, *flags, status=1):
    command = [BIN / "throngd", "--listen", "127.0.0.1:0", *flags]
    result = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True,
                            timeout=PATIENCE)
    assert (result.returncode, result.stdout) == (status, "")
    return result.stderr


def test_a_daemon_with_a_public_name_needs_tokens_even_on_loopback(throng, tmp_path):
    assert "throng token create" in refusal_to_start(tmp_path, "--host", "game.test")
    token = throng("token", "create", "a", "--role", "viewer", "--db", "throng.db").stdout.strip()
    flags = "--host", "game.test", "--http", "127.0.0.1:0"
    with Daemon(tmp_path / "throng.db", flags=flags) as daemon:
        with pytest.raises(Refused, match="UNAUTHENTICATED"):
            Client(daemon.address)
        headers = {"host": "game.test", "origin": "https://game.test"}
        with Client(daemon.addresses[-1], token=token, **headers) as client:
            assert client.welcome.grant.name == "a"


def test_a_key_that_is_not_the_certificates_is_named_at_the_start(tmp_path):
    flags, other = certify(tmp_path)[0], certify(tmp_path, "other")[0]
    assert "other.key" in refusal_to_start(tmp_path, *flags[:2], *other[2:])
    assert "No such file" in refusal_to_start(tmp_path, "--tls-cert", "nothing", *flags[2:])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_file_sets_flags_and_limits_and_the_command_line_wins(tmp_path, encoding):
    text = "# ours\r\n\r\n Threads = 3 \r\nlisten = unix:unused\r\nLIMIT.worlds=7\r\n" \
           "limit.request_bytes = 2 mb\r\nlimit.agents = 5\r\nlog-format = JSON\r\n"
    (tmp_path / "config").write_bytes(text.encode(encoding))
    flags = "--config", "config", "--limit", "agents=9", "--log", "info"
    with open(tmp_path / "log", "w") as log:
        with Daemon("a.db", flags=flags, cwd=tmp_path, stderr=log) as daemon:
            with Client(daemon.address) as client:
                limits = client.welcome.limits
                assert (limits.worlds, limits.request_bytes, limits.agents) == (7, 2 << 20, 9)
                assert client.welcome.threads == 3 and not os.path.exists(tmp_path / "unused")
                client.create('a "b"\\')
                wait_until(lambda: "created" in (tmp_path / "log").read_text())
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert [line["world"] for line in lines if line["message"] == "world created"] == ['a "b"\\']


@pytest.mark.parametrize("line, complaint", [
    ("limit.wrlds = 3", "the nearest is worlds"),
    ("limit.worlds = 0", "from 1 to"),
    ("limit.worlds = 3M", "whole number"),
    ("treads = 3", "the nearest is threads"),
    ("demo = perhaps", "yes or no"),
    ("db", "NAME = VALUE"),
])
def test_a_mistake_in_a_config_file_is_named_with_its_line(tmp_path, line, complaint):
    (tmp_path / "config").write_text(f"# first\n\n{line}\n")
    said = refusal_to_start(tmp_path, "--config", "config", status=2)
    assert "config: line 3: " in said and complaint in said
