"""A conversation that makes every request of the protocol, recorded with a release's daemon."""

import base64

import recorded
import wire
from checkout import INPUTS

# Fields that differ from one conversation to the next, or whose wording is not promised.
VOLATILE = {"version", "build", "stored_build", "simd", "started", "submitted", "created", "secret",
            "worker", "address", "step_seconds", "prepare_seconds", "query_seconds",
            "uptime_seconds", "memory_bytes", "requests", "bytes_received", "bytes_sent", "piece",
            "size", "message", "notes", "caption", "scenarios"}


def xy(x, y):
    return {"x": x, "y": y}


def box(x0, y0, x1, y1):
    return {"min_x": x0, "min_y": y0, "max_x": x1, "max_y": y1}


def encoded(content):
    return base64.b64encode(content).decode()


def source(name):
    return {"content": encoded((INPUTS / name).read_bytes()), "file_name": name}


def walker(x, y, *goals, **fields):
    return {"position": xy(x, y), "goals": [{"point": xy(*goal)} for goal in goals], **fields}


def every_command(world):
    """Requests with each kind of command, for a world that starts as inputs/pair.json."""
    commands = [
        {"spawn": {"agents": [walker(-6, -6, (6, -6), (6, -9), radius=0.3, steering="fields"),
                              walker(-6, 6, (9, 6), steering="learned"), walker(8, 0),
                              walker(8, 3), walker(0, -9, (0, -12), spawn_time=60)]}},
        {"remove": {"agents": [5]}},
        {"assign": {"agents": [0, 4], "player": "ada"}},
        {"order": {"orders": [{"agents": [0, 1], "goals": [{"point": xy(-9, -3)}], "queue": True,
                               "spread": True}]}},
        {"set_conduct": {"agents": [1], "priority": 2, "holds": True}},
        {"add_obstacle": {"vertices": [3, -3, 4, -3, 4, -2]}},
        {"add_obstacle": {"centre": xy(-3, -4), "radius": 0.5}},
        {"remove_obstacle": {"id": 1}},
        {"set_view": {"id": 1, "box": box(-12, -12, 12, 12)}},
        {"set_view": {"id": 2, "box": box(20, 20, 30, 30)}},
        {"drop_view": {"id": 2}},
        {"drive": {"inputs": [{"agent": 4, "velocity_y": -1, "sequence": 7, "seconds": 0.3}]}},
    ]
    step = {"step_world": {"world": world, "frames": 2}}
    return [request for command in commands
            for request in ({"apply": {"world": world, "command": command}}, step)]


def requests():
    plaza, pair, run = {"world": "plaza"}, source("pair.json"), {"run": 1}
    upload = {"upload_tracks": {"piece": encoded(b"frame,id,x,y\n0,0,0,0\n1,0,0.1,0\n2,0,0.2,0\n"),
                                "file_name": "walk.csv"}}
    return [
        {"ping": {}},
        {"list_scenarios": {}},
        {"create_token": {"name": "ada", "role": "ROLE_PLAYER", "worlds": ["plaza"], "sight": 30}},
        {"list_tokens": {}},
        {"create_world": plaza | {"scoring": True, "def": {
            "scenario": pair, "mode": "MODE_LOCKSTEP", "seed": 3,
            "settings": [{"name": "hybrid.sight", "value": "6"}]}}},
        {"create_world": plaza},
        {"get_world": {"world": "nowhere"}},
        {"get_world": plaza},
        {"subscribe": plaza | {"view": box(-10, -10, 10, 10), "headings": True, "footsteps": True}},
        *every_command("plaza"),
        {"move_view": plaza | {"subscription": 1, "view": box(-3, -3, 3, 3),
                               "follow": {"agent": 0}}},
        {"subscribe": plaza | {"exact": True, "interval": 2}},
        {"subscribe": plaza | {"view": box(-10, -10, 10, 10), "density_cell": 5}},
        {"step_world": plaza | {"frames": 2}},
        {"unsubscribe": plaza | {"subscription": 1}},
        {"list_worlds": {}},
        {"locate_world": plaza},
        {"get_status": {}},
        {"read_agents": plaza | {"destinations": True}},
        {"read_obstacles": plaza},
        {"get_results": plaza},
        {"get_score": plaza},
        {"inspect": plaza | {"agent": 1}},
        {"survey": plaza | {"steered_within": box(-10, -10, 10, 10)}},
        {"find_paths": plaza | {"queries": [-4, 3, 4, 3]}},
        {"close_world": plaza},
        {"revoke_token": {"name": "ada"}},
        {"get_run": run},
        {"read_frames": run | {"limit": 3}},
        {"read_events": run},
        {"replay_run": run},
        {"query": {"sql": "SELECT agent, radius FROM agents WHERE run = :run", "limit": 4,
                   "parameters": [{"name": "run", "value": {"integer": 1}}]}},
        {"next_rows": {}},
        {"fork_run": run | {"world": "branch", "frame": 10, "paused": True}},
        {"pause_world": {"world": "branch"}},
        {"close_world": {"world": "branch"}},
        {"play_run": run | {"world": "again", "paused": True}},
        {"control_playback": {"world": "again", "seek": True, "frame": 5}},
        upload,
        {"score_tracks": {}},
        upload,
        {"import_tracks": {"name": "walk"}},
        {"delete_runs": {"runs": [2]}},
        {"list_runs": {}},
        {"read_backup": {}},
        {"calibrate": {"def": {"scenario": {"builtin": "open-20"}, "seed": 1}}},
        {"submit_sweep": {"world": "sweep", "scenarios": [pair], "seeds": [1, 2]}},
        {"get_sweep": {"sweep": 1}},
        {"cancel_sweep": {"sweep": 1}},
        {"list_sweeps": {}},
        {"read_jobs": {"sweep": 1}},
        {"summarize_sweep": {"sweep": 1}},
        # Last, since it then runs by the clock.
        {"create_world": {"world": "clocked", "paused": True, "no_archive": True}},
        {"resume_world": {"world": "clocked"}},
    ]


def without_volatile(value):
    if isinstance(value, dict):
        return {key: None if key in VOLATILE else without_volatile(item)
                for key, item in value.items()}
    return list(map(without_volatile, value)) if isinstance(value, list) else value


def hold(checkout, descriptors, requests):
    """Each request with its reply, and last the frames of each subscription."""
    with checkout.daemon("--jobs", "0") as daemon, \
            wire.Client(descriptors, daemon.address) as client:
        records = [{"request": request, "reply": without_volatile(client.attempt(request))}
                   for request in requests]
    return records + [{"frame": frame} for frame in sorted(
        client.frames, key=lambda frame: frame["subscription"])]


def pin(checkout, release):
    descriptors = (release / "descriptors.bin").read_bytes()
    recorded.save(release / "conversation.json", hold(checkout, descriptors, requests()))
