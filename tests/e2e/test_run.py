"""throng run and its files, and the commands that read stored runs."""

import json
import math
import os
import sqlite3
import struct
import subprocess
import xml.etree.ElementTree as ET

import pytest

import cases
from harness import read_rows


@pytest.fixture
def pair(throng):
    return throng.write("pair.xml", cases.PAIR)


def read_rec(path):
    """The case's name, its boxes, and {(frame, id): (x, y, heading x, y, goal x, y, radius)}."""
    data = path.read_bytes()
    (magic, version, _, _, boxes_size, frame_size, table_size, _, _, agents, frames, _,
     name_at, _, boxes_at, table_at, _) = struct.unpack_from("<11If5I", data)
    assert (magic, version, frame_size) == (0x0F8C2951, 2, 44 * agents)
    assert len(data) == table_at + table_size == table_at + 12 * frames
    rows = {}
    for frame, (time, _, offset) in enumerate(struct.iter_unpack("<ffI", data[table_at:])):
        assert time == pytest.approx(frame * 0.05)
        records = struct.iter_unpack("<B3x" + "f4xf" * 3 + "f", data[offset:offset + frame_size])
        rows |= {(frame, agent): row[1:] for agent, row in enumerate(records) if row[0]}
    boxes = list(struct.iter_unpack("<ff8xff", data[boxes_at:boxes_at + boxes_size]))
    return data[name_at:data.index(0, name_at)].decode(), boxes, rows


def as_float32(position):
    return struct.unpack("ff", struct.pack("ff", *position))


def test_the_json_and_the_csv_tell_the_same_story(throng, pair):
    result = throng.json("run", pair, "--csv", "out.csv")
    rows = read_rows(throng.read("out.csv"))
    assert (result["run_id"], result["agents"], result["arrived"]) == (1, 2, 2)
    assert (rows[0, 0], rows[0, 1]) == ((-6, 0), (6, 1))

    energy = 0
    for agent, goal in enumerate([(6, 0), (-6, 1)]):
        track = [position for (_, who), position in rows.items() if who == agent]
        assert math.dist(track[-1], goal) <= 0.5 < math.dist(track[-2], goal)
        assert result["arrival_times"][agent] == pytest.approx((len(track) - 1) * 0.05)
        energy += sum((math.dist(a, b) / 0.05) ** 2 / 2 for a, b in zip(track, track[1:])) / 2
    assert result["frames"] == max(rows)[0]
    assert result["agent_steps"] == len(rows) - 2
    assert result["energy"] == pytest.approx(energy, rel=1e-4)
    assert result["time"] == pytest.approx(sum(result["arrival_times"]) / 2)
    assert result["collisions"] == 0
    assert result["score"] == pytest.approx(result["time"] + energy, rel=1e-4)
    assert result["effort"] == pytest.approx(2.23 * result["time"] + 0.126 * energy, rel=1e-4)
    assert result["step_seconds"] > 0 and result["velocity_change"] > 0
    assert 0 <= result["guard_trims"] <= result["agent_steps"]


def test_the_csv_holds_the_very_floats_that_a_subscriber_gets(throng, pair, client):
    rows = read_rows(throng("run", pair, "--csv", "-", "--frames", 80).stdout)
    client.create("pair", cases.PAIR, seed=1)
    client.call(subscribe={"world": "pair", "exact": True})
    client.step("pair", 80)
    streamed = {(f.number, agent): at for f in client.frames for agent, at in f.positions.items()}
    assert {key: as_float32(position) for key, position in rows.items()} == streamed


def test_a_recording_holds_the_positions_headings_goals_and_boxes(throng, pair):
    throng("run", pair, "--rec", "out.rec", "--csv", "out.csv")
    name, boxes, rows = read_rec(throng.folder / "out.rec")
    assert (name, boxes) == ("pair", [(-1, 1, -1, 0.5)])
    exact = read_rows(throng.read("out.csv"))
    assert {k: row[:2] for k, row in rows.items()} == {k: as_float32(at) for k, at in exact.items()}
    assert rows[40, 0][2] > 0.8 and rows[40, 1][2] < -0.8
    assert (rows[0, 0][4:], rows[0, 1][4:]) == ((6, 0, 0.5), (-6, 1, 0.5))


def test_a_recording_has_a_slot_for_agents_that_come_later(throng):
    result = throng.json("run", "-", "--frames", 200, "--rec", "out.rec", stdin=cases.ENDLESS)
    _, _, rows = read_rec(throng.folder / "out.rec")
    assert result["agents"] > 2 and max(rows)[0] == 200
    assert [agent for frame, agent in rows if frame == 0] == [0]
    assert {agent for _, agent in rows} == set(range(result["agents"]))


def test_a_plot_is_png_or_svg_by_its_name_and_shows_each_path(throng, pair):
    throng("run", pair, "--plot", "out.PNG")
    assert (throng.folder / "out.PNG").read_bytes().startswith(b"\x89PNG")
    throng("run", pair, "--plot", "out.svg")
    drawn = ET.fromstring(throng.read("out.svg")).iter("{http://www.w3.org/2000/svg}path")
    lines = [p.get("d") for p in drawn if "fill:none" in p.get("style", f"fill:{p.get('fill')}")]
    assert sum(line.count("L") > 4 and line.count("M") == 1 for line in lines) == 2
    assert ".png or .svg" in throng.fails("run", pair, "--plot", "out.pdf")


@pytest.mark.parametrize("frames", [0, 1, 30])
def test_a_run_cut_short_by_frames_succeeds(throng, pair, frames):
    result = throng("run", pair, "--frames", frames, "--json", "--csv", "out.csv")
    summary = json.loads(result.stdout)
    assert (summary["frames"], summary["arrival_times"]) == (frames, [None, None])
    assert result.stderr == ""
    assert len(read_rows(throng.read("out.csv"))) == 2 * (frames + 1)


def test_an_endless_scenario_stops_at_the_stated_limit_and_says_so(throng):
    result = throng("run", "-", "--no-archive", "--json", "--threads", 1, stdin=cases.ENDLESS)
    assert json.loads(result.stdout)["frames"] == 72000
    assert "limit of 72000 frames" in result.stderr and "72000" in throng("run", "--help").stdout


def test_what_a_scenario_holds_in_vain_is_a_warning(throng):
    scenario = cases.case("<fountain/>", cases.agent((0, 0), (2, 0)))
    result = throng("run", "-", stdin=scenario)
    assert "warning" in result.stderr and "fountain" in result.stderr
    assert "1 of 1 agent arrived" in result.stdout


def test_the_proxy_steers_only_agents_near_the_view(throng):
    scenario = cases.case(cases.agent((-40, 0), (40, 0)))
    flags = "--detail", "proxy", "--view=-3,-3,3,3", "--csv", "out.csv"
    result = throng.json("run", "-", *flags, stdin=scenario)
    assert result["arrived"] == 1 and result["had_proxy_time"]
    assert 0 < result["agent_steps"] < 0.75 * result["frames"]
    seen = [x for x, _ in read_rows(throng.read("out.csv")).values()]
    assert (min(seen), max(seen)) == pytest.approx((-3, 3), abs=0.6)


def test_the_guard_can_be_turned_off(throng):
    crush = throng.write("crush.xml", cases.case(*cases.blocks(8, 6)))
    assert throng.json("run", crush, "--frames", 200)["collisions"] == 0
    assert throng.json("run", crush, "--frames", 200, "--guard", "off")["guard_trims"] == 0


@pytest.mark.parametrize("flags, cause", [
    (("--steering", "psychic"), "psychic"),
    (("--set", "no.such=1"), "no.such"),
    (("--csv", "missing/out.csv"), "missing/out.csv"),
    (("--rec", "-", "--json"), "standard output"),
    (("--rec", "pair.xml"), "already uses"),
    (("--rec", "old.csv"), "already uses"),
    (("--db", "old.svg"), "old.svg"),
])
def test_a_run_that_fails_to_start_changes_no_file(throng, pair, flags, cause):
    kept = {name: "precious " * 99 for name in ("old.csv", "old.svg")} | {pair: cases.PAIR}
    for name, content in kept.items():
        throng.write(name, content)
    outputs = "--csv", "old.csv", "--plot", "old.svg", "--rec", "new.rec"
    assert cause in throng.fails("run", pair, *outputs, *flags)
    assert {name: throng.read(name) for name in kept} == kept
    assert not (throng.folder / "new.rec").exists()


def test_a_shorter_file_replaces_a_longer_one_whole(throng, pair):
    throng.write("out.csv", "stale\n" * 9999)
    throng("run", pair, "--frames", 0, "--csv", "out.csv")
    assert throng.read("out.csv") == "frame,id,x,y\n0,0,-6,0\n0,1,6,1\n"


@pytest.mark.parametrize("flag", ["--csv", "--rec"])
def test_a_full_disk_is_an_error(throng, pair, flag):
    assert "No space left" in throng.fails("run", pair, flag, "/dev/full")


def test_the_archive_is_throng_db_unless_another_or_none_is_asked_for(throng, pair):
    assert "no archive" in throng.fails("runs")
    assert throng.json("run", pair, "--no-archive")["run_id"] is None
    assert os.listdir(throng.folder) == [pair]
    assert "run 1 in throng.db" in throng("run", pair).stdout
    throng("run", pair, "--seed", 7, env={"THRONG_DB": "other.db"})
    throng("run", pair, "--seed", 8, "--db", "other.db")
    assert [run["seed"] for run in throng.json("runs")] == [1]
    assert [run["seed"] for run in throng.json("runs", "--db", "other.db")] == [7, 8]


def test_runs_at_the_same_time_share_an_archive(throng, pair):
    running = [throng.start("run", pair, stdout=subprocess.DEVNULL) for _ in range(4)]
    assert [(process.communicate()[1], process.returncode) for process in running] == [("", 0)] * 4
    assert [run["status"] for run in throng.json("runs")] == ["finished"] * 4


def test_a_stored_run_lists_and_exports_as_it_ran(throng, pair):
    result = throng.json("run", pair, "--csv", "live.csv")
    (listed,) = throng.json("runs")
    del result["arrival_times"]
    assert {key: listed[key] for key in result} == result
    assert throng("runs").stdout.splitlines()[1].split()[2:4] == ["pair", "hybrid"]

    live = read_rows(throng.read("live.csv"))
    exported = throng("export", 1, "--csv", "-", "--rec", "out.rec", "--plot", "out.svg")
    stored = read_rows(exported.stdout)
    assert stored.keys() == live.keys()
    assert max(math.dist(stored[key], live[key]) for key in live) <= 0.001
    _, boxes, rows = read_rec(throng.folder / "out.rec")
    assert rows.keys() == live.keys() and len(boxes) == 1
    assert rows[40, 1][2] < -0.8 and rows[40, 1][4:] == (-6, 1, 0.5)
    assert "no run 2" in throng.fails("export", 2, "--csv", "live.csv")
    assert read_rows(throng.read("live.csv")) == live


def test_a_replay_that_differs_fails(throng, pair):
    throng("run", pair)
    assert "replays exactly" in throng("replay", 1).stdout
    with sqlite3.connect(throng.folder / "throng.db") as archive:
        archive.execute("UPDATE runs SET checksum = '0000000000000007'")
    archive.close()
    result = throng("replay", 1, "--json", status=1)
    assert json.loads(result.stdout)["matches"] is False
    assert "0000000000000007" in result.stderr


def test_a_run_on_a_server_sends_the_file_and_leaves_no_world(throng, hosted, pair):
    remote = hosted.json("run", pair, "--threads", 2)
    assert remote["checksum"] == throng.json("run", pair)["checksum"]
    assert hosted.json("worlds") == []
    assert hosted.json("replay", 1)["matches"]
