"""What is done with stored runs: plots, exports, imports, playback and upkeep."""

import re
import sqlite3
from contextlib import closing

import pytest
from PIL import Image

from cases import PAIR, blocks, case
from harness import PATIENCE, Cli, Daemon, read_rows, shared
from protocol import Client, Refused, box, events


@pytest.fixture(scope="module")
def marchers(tmp_path_factory):
    """Run 1, imported: agents 0 to 3 go east in a file 2 m apart at 1 m/s, for 10 s, and agent 4
    goes west at 2 m/s. Agent 5 sways on the spot across x = 0."""
    throng = Cli(tmp_path_factory.mktemp("marchers"))
    lines = ["frame,id,x,y"]
    for frame in range(101):
        lines += [f"{frame},{i},{frame / 10 - 2 * i - 0.95:.2f},1" for i in range(4)]
        lines += [f"{frame},4,{9.9 - frame / 5:.2f},3", f"{frame},5,{(-1) ** frame / 100},5"]
    throng("import", throng.write("march.csv", "\n".join(lines)), "--frame-seconds", 0.1)
    return throng


def test_flow_counts_each_way_and_ignores_swaying(marchers):
    flow = marchers.json("plot", 1, "flow.png", "--line", "0,0,0,6")
    assert flow["rightward"] == {"crossings": 4, "first": 1, "last": 7, "flow": 0.5}
    assert flow["leftward"] == {"crossings": 1, "first": 5, "last": 5, "flow": None}
    short = marchers.json("plot", 1, "flow.svg", "--line", "0,2,0,0", "--start", 2, "--end", 6)
    assert (short["rightward"]["crossings"], short["leftward"]["crossings"]) == (0, 2)


def test_density_is_agents_by_area(marchers):
    heat = marchers.json("plot", 1, "heat.png", "--kind", "density", "--view=-2,0,2,4",
                         "--cell", 2, "--start", 4, "--end", 4.9)
    assert heat["density"] == [[0.25, 0.25], [0, 0.25]]
    picture = Image.open(marchers.folder / "heat.png").convert("RGB")
    empty, full = (picture.getpixel((x, 300)) for x in (300, 900))
    assert min(empty) > 220 and max(full) < 120


def test_speed_is_set_against_density(marchers):
    points = marchers.json("plot", 1, "speed.png", "--kind", "speed", "--view=-1,0,1,4")["points"]
    assert [(p["density"], round(p["speed"], 3)) for p in points] == [(0.125, 1), (0.25, 1.5)]


@pytest.mark.parametrize("line, cause", [
    ("plot 1 x.png --kind flow", "needs one --line"),
    ("plot 1 x.png --line 1,1,1,1", "same point"),
    ("plot 1 x.png --kind density --cell 0.001", "limit"),
    ("plot 1 x.png --start 11", "ends at 10 s"),
    ("plot 9 x.png --kind speed", "no run 9"),
    ("export 1 --gif throng.db", "already uses that file"),
    ("query VALUES(1) --csv throng.db", "already uses that file"),
    ("backup throng.db", "exists"),
    ("replay 1", "imported"),
    ("fork 1 again --db throng.db", "imported"),
    ("delete 1 9", "no run 9"),
])
def test_a_mistake_is_named_and_costs_nothing(marchers, line, cause):
    assert cause in marchers.fails(*line.split())
    assert not (marchers.folder / "x.png").exists() and len(marchers.json("runs")) == 1


def test_pedpy_text_and_gif_hold_the_run(marchers):
    marchers("export", 1, "--pedpy", "m.txt", "--gif", "m.gif", "--start", 1, "--end", 2)
    lines = marchers.read("m.txt").splitlines()
    assert lines[:2] == ["# framerate: 10 fps", "# id frame x/m y/m z/m"]
    given = read_rows(marchers.read("march.csv"))
    assert {(int(f), int(i)): (float(x), float(y)) for i, f, x, y, _ in map(str.split, lines[2:])
            } == {key: place for key, place in given.items() if 10 <= key[0] <= 20}

    def orange_x(picture):
        pixels = picture.convert("RGB").getdata()
        found = [i % picture.width for i, (r, _, b) in enumerate(pixels) if r - b > 120]
        return sum(found) / len(found)

    with Image.open(marchers.folder / "m.gif") as film:
        assert (film.n_frames, film.info["duration"], film.info["loop"]) == (11, 100, 0)
        film.seek(4)  # in even frames only agent 4 goes west, which is orange
        before = orange_x(film)
        film.seek(10)
        assert before - orange_x(film) == pytest.approx(1.2 * 720 / 23, abs=1)  # 23 m are shown


def test_an_exported_run_imports_as_the_same_paths(throng):
    run = throng.json("run", throng.write("pair.xml", PAIR))
    throng("export", 1, "--rec", "pair.rec", "--csv", "pair.csv")
    throng("import", "pair.rec")
    throng("import", "pair.csv", "--scenario", "pair.xml", "--name", "by hand")
    for copy in 2, 3:
        compared = throng.json("compare", 1, copy)
        imported = compared["runs"][1]
        assert compared["paths"]["identical"] and compared["paths"]["unshared"] == 0
        assert (imported["detail"], imported["arrived"]) == ("imported", 2)
        assert imported["time"] == pytest.approx(run["time"])
        assert imported["events"]["arrived"] == 2
    throng("export", 2, "--rec", "again.rec")
    sizes = {(throng.folder / name).stat().st_size for name in ("pair.rec", "again.rec")}
    assert len(sizes) == 1  # the obstacle too


def test_a_steersuite_recording_imports_with_its_score(throng):
    path = shared("steerbench/doorway-two-way.rec")
    imported, scored = throng.json("import", path), throng.json("score", path)
    assert all(imported[key] == pytest.approx(scored[key]) for key in ("agents", "time", "energy"))


def test_compare_finds_where_two_runs_part(throng):
    for bend in 0, 1:
        rows = (f"{f},0,{f / 10},{bend * max(f - 6, 0) / 10}\n" for f in range(10 + bend))
        throng("import", "-", stdin="frame,id,x,y\n" + "".join(rows))
    assert throng.json("compare", 1, 2)["paths"] == pytest.approx({
        "identical": False, "first_difference": 7, "mean_distance": 0.06, "max_distance": 0.3,
        "shared": 10, "unshared": 1})
    assert re.search(r"^frames +9 +10 +\+1 +\+11.1%$", throng("compare", 1, 2).stdout, re.M)


def wait_for_frame(client, number):
    while not client.frames or client.frames[-1].number != number:
        client.receive()
    return client.frames[-1]


def test_a_playback_is_watched_like_a_world(hosted, client):
    last = hosted.json("run", hosted.write("pair.xml", PAIR))["frames"]
    stored = {frame.number: frame.positions for frame in client.stored_frames(1)}
    assert hosted.json("play", 1, "again", "--paused", "--frame", 7)["last_frame"] == last
    client.call(subscribe={"world": "again", "view": box(-9, -9, 9, 9), "precision": 0.001})
    wait_for_frame(client, 7)
    for number in 150, 3, last - 40:
        hosted("seek", "again", "--frame", number)
        wait_for_frame(client, number)

    client.call(control_playback={"world": "again", "speed": 8, "resume": True})
    wait_for_frame(client, last)
    assert [frame.number for frame in client.frames[-6:]] == list(range(last - 40, last + 1, 8))
    assert sorted(i for frame in client.frames for i in events(frame, "ARRIVED")) == [0, 1]
    client.call(control_playback={"world": "again", "speed": -100, "resume": True})
    wait_for_frame(client, 0)
    assert all(frame.positions == stored[frame.number] for frame in client.frames)
    assert hosted.json("worlds")[0]["state"] == "paused"

    assert len(client.call(read_obstacles={"world": "again"}).obstacles) == 1
    with pytest.raises(Refused, match="plays a stored run"):
        client.apply("again", remove={"agents": [0]})
    with pytest.raises(Refused, match="speed"):
        client.call(control_playback={"world": "again", "speed": float("nan")})
    hosted("close", "again")
    assert hosted.json("worlds") == [] and len(hosted.json("runs")) == 1


def test_a_viewer_plays_its_own_worlds_runs_with_the_proxy_in_them(daemon, client):
    client.create("plaza", PAIR, detail="DETAIL_PROXY")
    client.step("plaza", 60)
    client.call(close_world={"world": "plaza"})
    tokens = [client.call(create_token={"name": name, "role": "ROLE_VIEWER", "worlds": [world]})
              for name, world in (("a", "plaza"), ("b", "plaza"), ("c", "plaza?*"))]
    with Client(daemon.address, token=tokens[0].secret) as viewer:
        world = viewer.call(play_run={"run": 1, "paused": True, "frame": 999}).world
        viewer.call(subscribe={"world": world, "view": box(-1, -1, 1, 1), "follow": {"agent": 1}})
        assert wait_for_frame(viewer, 60).positions.keys() == {1}
        for token, request in zip(tokens[1:], ("control_playback", "subscribe")):
            with Client(daemon.address, token=token.secret) as other:
                with pytest.raises(Refused, match="DENIED"):
                    other.call(**{request: {"world": world}})


def runs_in_each_table(path):
    with closing(sqlite3.connect(path)) as db:
        tables = db.execute("SELECT t.name FROM sqlite_schema t, pragma_table_info(t.name) c"
                            " WHERE t.type = 'table' AND c.name = 'run'").fetchall()
        assert db.execute("SELECT id FROM chunk_data EXCEPT SELECT id FROM chunks").fetchall() == []
        return {run for (table,) in tables for (run,) in db.execute(f"SELECT run FROM {table}")}


def test_deleting_leaves_nothing_behind_and_shrinks_the_file(throng):
    throng("run", throng.write("pair.xml", PAIR))
    throng("run", throng.write("many.xml", case(*blocks(8, 8))), "--frames", 200)
    throng("run", "pair.xml", "--detail", "proxy", "--view=20,20,21,21")
    throng("run", "pair.xml")
    path = throng.folder / "throng.db"
    size = path.stat().st_size
    assert throng.json("delete", 2, 3, 2) == {"deleted": [2, 3]}
    assert runs_in_each_table(path) == {1, 4} and path.stat().st_size < size
    assert throng.json("delete", "--keep", 1) == {"deleted": [1]}
    assert throng.json("replay", 4)["matches"]


@pytest.mark.parametrize("limit, kept", [
    ("archive_runs=2", [1, 4, 5]), ("archive_bytes=1K", [1, 5]), ("archive_days=1", [1, 3, 4, 5]),
])
def test_retention_deletes_the_oldest_runs_that_have_ended(tmp_path, limit, kept):
    path = tmp_path / "kept.db"
    with Daemon(path, flags=["--limit", limit]) as daemon, Client(daemon.address) as client:
        client.create("lasting", PAIR)
        for _ in range(4):
            client.create("brief", PAIR)
            client.call(close_world={"world": "brief"})
            with closing(sqlite3.connect(path, timeout=PATIENCE)) as db, db:
                db.execute("UPDATE runs SET ended = datetime('now', '-25 hours') WHERE id = 2")
        assert [run.run for run in client.call(list_runs={}).runs] == kept
        with pytest.raises(Refused, match="still running"):
            client.call(delete_runs={"runs": [5, 1]})


def test_a_backup_of_a_live_archive_is_an_archive(throng, hosted):
    hosted("run", hosted.write("pair.xml", PAIR))
    hosted("create", "live", "pair.xml")
    assert hosted.json("backup", "copy.db")["bytes"] > 0
    copy = Cli(throng.folder, "--db", "copy.db")
    assert copy.json("replay", 1)["matches"] and len(copy.json("runs")) == 2
    assert copy("export", 1, "--csv", "-").stdout == hosted("export", 1, "--csv", "-").stdout
    assert not [*throng.folder.glob("*partial*"), *throng.folder.glob("*backup*")]
