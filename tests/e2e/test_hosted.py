"""Driving a hosted world from the command line and from libthrong's example."""

import math
import re
import signal
import subprocess

import pytest

import cases
from harness import BIN, PATIENCE, ROOT, Daemon, read_rows, wait_until

ROW = cases.case(*(cases.agent((0, 3 * i), (200, 3 * i)) for i in range(4)), name="row")


def positions(hosted, world):
    watched = hosted("watch", world, "--view=-99,-99,99,99", "--frames", 1, "--csv", "-")
    return {agent: position for (_, agent), position in read_rows(watched.stdout).items()}


def test_a_world_runs_in_real_time_pauses_steps_resumes_and_closes(hosted):
    created = hosted.json("create", "w", "-", "--seed", 5, stdin=ROW)
    expected = {"mode": "real-time", "detail": "proxy", "seed": 5, "agents": 4, "scenario": "row"}
    assert {key: created[key] for key in expected} == expected
    assert "already" in hosted.fails("create", "w", "demo")
    wait_until(lambda: hosted.json("worlds")[0]["frame"] > 0)

    assert "pause it" in hosted.fails("step", "w")
    held = hosted.json("pause", "w")["frame"]
    assert hosted.json("step", "w", "--frames", 7)["frame"] == held + 7
    assert hosted("worlds").stdout.splitlines()[1].split()[4:6] == ["paused", str(held + 7)]
    assert hosted.json("resume", "w")["state"] == "running"
    wait_until(lambda: hosted.json("worlds")[0]["frame"] > held + 7)

    assert "closed" in hosted("close", "w").stdout
    assert hosted.json("worlds") == []
    assert hosted.json("replay", created["run_id"])["matches"]


def test_watch_gives_that_many_frames_of_the_agents_in_its_view(hosted):
    hosted("create", "w", "-", stdin=ROW)
    hosted("watch", "w", "--view=-5,-1,200,4", "--frames", 3, "--every", 2, "--csv", "out.csv")
    rows = read_rows(hosted.read("out.csv"))
    assert len({frame for frame, _ in rows}) == 3 and {agent for _, agent in rows} == {0, 1}
    lines = hosted("watch", "w", "--view", "-5,-1,200,4", "--frames", 2).stdout.splitlines()
    assert re.fullmatch(r"frame \d+: 2 in view; entered 0 1", lines[0]) and len(lines) == 2


def test_orders_replace_queue_and_stop(hosted):
    hosted("create", "w", "-", "--lockstep", "--detail", "full", stdin=ROW)
    assert hosted.json("order", "w", "--stop")["agents"] == 4
    hosted("order", "w", "--agents", 0, "--to=-4,0", "--to=-4,-4")
    hosted("order", "w", "--agents", 0, "--to=-9,-4", "--queue", "--speed", 2)
    hosted("order", "w", "--agents", "2-3", "--to", "9,9", "--spread")
    assert hosted.json("step", "w", "--frames", 300)["busy"] == 0
    at = positions(hosted, "w")
    assert math.dist(at[0], (-9, -4)) < 0.8 and at[1] == (0, 3)
    assert max(math.dist(at[agent], (9, 9)) for agent in (2, 3)) < 2.5
    assert "from 0 to 3" in hosted.fails("order", "w", "--agents", "1,4", "--stop")
    assert "--to" in hosted.fails("order", "w")


@pytest.mark.parametrize("ending", ["close", "interrupt", "crash"])
def test_watch_ends_with_its_world_its_user_or_its_daemon(hosted, daemon, ending):
    hosted("create", "w", "-", "--paused", stdin=ROW)
    with hosted.start("watch", "w", "--view=-1,-1,1,1") as watcher:
        assert watcher.stdout.readline().startswith("frame 0: 1 in view")
        if ending == "close":
            hosted("close", "w")
        elif ending == "interrupt":
            watcher.send_signal(signal.SIGINT)
        else:
            daemon.stop(signal.SIGKILL)
        said = watcher.communicate(timeout=PATIENCE)[1]
    assert (watcher.returncode, said) == {
        "close": (0, "throng: warning: w ended at frame 0\n"),
        "interrupt": (-signal.SIGINT, ""),
        "crash": (1, "throng: the daemon closed the connection\n"),
    }[ending]


def test_the_environment_can_name_a_daemon_on_a_unix_socket(throng):
    with Daemon(throng.folder / "runs.db", f"unix:{throng.folder}/s") as daemon:
        env = {"THRONG_SERVER": daemon.address}
        throng("create", "w", "-", stdin=ROW, env=env)
        assert [run["world"] for run in throng.json("runs", env=env)] == ["w"]


def test_a_scenario_s_name_cannot_command_the_terminal(hosted):
    name = "a\u009b31m\tb é"
    hosted("create", "w", "-", stdin=cases.case(name=name))
    assert not re.search("[\u009b\t]", hosted("worlds").stdout + hosted("runs").stdout)
    assert hosted.json("worlds")[0]["scenario"].endswith("b é")


def test_the_c_example_walks_two_agents_to_their_goals(daemon):
    example = [BIN / "throng-example", daemon.address]
    out = subprocess.check_output(example, text=True, timeout=PATIENCE)
    arrivals = {int(who): float(x) for who, x in re.findall(r"agent (\d) arrived at (\S+),", out)}
    assert arrivals == pytest.approx({0: 5, 1: -5}, abs=0.55)


def test_the_shared_library_exports_its_header_and_nothing_else():
    symbols = subprocess.run(["nm", "-D", "--defined-only", "-j", BIN.parent / "lib/libthrong.so"],
                             capture_output=True, text=True, check=True).stdout.split()
    header = (ROOT / "clients/c/include/throng.h").read_text()
    assert set(symbols) == set(re.findall(r"^THRONG_API [^(]*?(\w+)\(", header, re.M))
