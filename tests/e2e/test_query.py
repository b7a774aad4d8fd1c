"""SQL on the archive: `throng query`, its request, and the loadable extension."""

import csv
import io
import json
import shutil
import sqlite3
import subprocess

import pytest

from cases import PAIR, agent, case, wall
from harness import BIN, PATIENCE, Cli, Daemon, read_rows
from protocol import Client, Refused, box, pb, xy

EXTENSION = BIN.parent / "lib/throng_positions"
COUNTING = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c {})"
ENDLESS = COUNTING.format("")


def rows(client, sql, **fields):
    page, found = client.call(query={"sql": sql, **fields}), []
    while True:
        found += [tuple(v.WhichOneof("kind") and getattr(v, v.WhichOneof("kind"))
                        for v in row.values) for row in page.rows]
        if not page.more:
            assert page.total == len(found)
            return found
        page = client.call(next_rows={})


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The command, beside an archive that holds one run and that run's exact positions."""
    throng = Cli(tmp_path_factory.mktemp("pair"))
    throng("run", throng.write("pair.xml", PAIR), "--csv", "exact.csv")
    return throng


@pytest.fixture(scope="module")
def server(pair):
    shutil.copy(pair.folder / "throng.db", pair.folder / "served.db")
    with Daemon(pair.folder / "served.db") as daemon:
        yield daemon


@pytest.fixture
def asker(server):
    with Client(server.address) as client:
        yield client


def test_positions_are_those_of_the_run_to_a_millimetre(pair):
    exact = read_rows(pair.read("exact.csv"))
    stored = read_rows(pair("query", "SELECT frame, agent AS id, x, y FROM positions",
                            "--csv", "-").stdout)
    assert stored.keys() == exact.keys()
    assert all(stored[key] == pytest.approx(exact[key], abs=0.000501) for key in exact)


def test_the_shell_and_python_read_positions_through_the_extension(pair):
    sql = "SELECT * FROM positions WHERE agent = 1 AND time BETWEEN 2 AND 3 ORDER BY frame"
    expected = pair.json("query", sql)
    assert len(expected) == 21
    shell = subprocess.run(["sqlite3", "-json", "throng.db", f".load {EXTENSION}", sql],
                           cwd=pair.folder, capture_output=True, timeout=PATIENCE, check=True)
    assert json.loads(shell.stdout) == [pytest.approx(row) for row in expected]

    db = sqlite3.connect(f"file:{pair.folder}/throng.db?mode=ro", uri=True)
    db.row_factory = sqlite3.Row
    db.enable_load_extension(True)
    db.load_extension(str(EXTENSION))
    assert list(map(dict, db.execute(sql))) == expected
    db.close()


@pytest.mark.parametrize("pragma, cause", [
    ("application_id = 7", "not a throng archive"), ("user_version = 999", "newer throng"),
])
def test_a_foreign_or_newer_file_is_refused_untouched(pair, throng, pragma, cause):
    path = shutil.copy(pair.folder / "throng.db", throng.folder)
    db = sqlite3.connect(path)
    db.execute(f"PRAGMA {pragma}")
    db.enable_load_extension(True)
    with pytest.raises(sqlite3.OperationalError, match=cause):
        db.load_extension(str(EXTENSION))
    db.close()
    before = (throng.folder / "throng.db").read_bytes()
    assert cause in throng.fails("query", "SELECT 1")
    assert (throng.folder / "throng.db").read_bytes() == before


@pytest.mark.parametrize("sql, cause", [
    ("DELETE FROM runs", "may only read"),
    ("WITH t AS (SELECT 1) UPDATE runs SET world = 'x' RETURNING id", "may only read"),
    ("CREATE TEMP TABLE t (x)", "may only read"),
    ("VACUUM", "may only read"),
    ("ATTACH ':memory:' AS other", "ATTACH is not allowed"),
    ("SELECT load_extension('nothing')", "load_extension is not allowed"),
    ("PRAGMA user_version = 9", "PRAGMA is not allowed"),
    ("SELECT * FROM pragma_database_list", "PRAGMA is not allowed"),
    ("BEGIN", "a transaction is not allowed"),
    ("SELECT hash FROM tokens", "may not read the table tokens"),
    ("SELECT count(*) FROM main.Tokens", "may not read the table tokens"),
    ("SELECT * FROM dbstat", "no such table"),
    ("SELECT 1; SELECT 2", "one statement"),
    (" -- nothing", "empty"),
    ("SELECT speed FROM positions", "no such column: speed, at byte 8"),
    ("SELECT :a", "parameter :a has no value"),
    ("SELECT zeroblob(1e8)", "limited to 256 KB"),
])
def test_what_is_not_a_plain_question_is_refused(asker, sql, cause):
    with pytest.raises(Refused, match=cause):
        rows(asker, sql)
    assert rows(asker, "SELECT id, world FROM runs WHERE id = 1; -- still") == [(1, "world-1")]


@pytest.mark.parametrize("sql, limit, cause", [
    (ENDLESS + "SELECT count(*) FROM c", {"seconds": 0.05}, "time limit of 0.05 s"),
    ("SELECT count(*) FROM positions a, positions b, positions c, positions d", {"seconds": 0.05},
     "time limit"),
    (ENDLESS + "SELECT zeroblob(999) FROM c", {"megabytes": 2, "seconds": PATIENCE},
     "memory limit of 2 MB"),
    (ENDLESS + "SELECT randomblob(999) FROM c ORDER BY 1", {"megabytes": 2, "seconds": PATIENCE},
     "memory limit of 2 MB"),
])
def test_an_endless_query_is_stopped(asker, sql, limit, cause):
    with pytest.raises(Refused, match=f"LIMIT: .*{cause}"):
        rows(asker, sql, **limit)


def test_a_query_holds_up_neither_worlds_nor_the_archive_nor_a_shutdown(daemon, client):
    with Client(daemon.address) as slow:
        query = {"sql": ENDLESS + "SELECT count(*) FROM runs, c", "seconds": 10 * PATIENCE}
        client.create("w", PAIR)
        slow.send(pb.Request(id=9, query=query).SerializeToString())
        assert client.step("w", 50).frame == 50
        client.call(close_world={"world": "w"})
        assert rows(client, "SELECT status, frames FROM runs") == [("finished", 50)]
        daemon.stop()


def test_rows_come_in_pages(asker):
    sql = COUNTING.format("LIMIT 25") + "SELECT n FROM c"
    assert len(asker.call(query={"sql": sql, "limit": 10}).rows) == 10
    assert rows(asker, sql, limit=5) == [(n,) for n in range(1, 26)]
    with pytest.raises(Refused, match="STATE"):
        asker.call(next_rows={})


def test_each_format_joins_the_pages(pair, server):
    throng, sql = pair.at(server), COUNTING.format("LIMIT 6") + "SELECT n, zeroblob(25e4) b FROM c"
    assert [row["n"] for row in throng.json("query", sql)] == list(range(1, 7))
    assert len(throng("query", sql, "--csv", "-").stdout.splitlines()) == 7
    assert len(throng("query", sql).stdout.splitlines()) == 7


def test_parameters_and_values_keep_their_types(pair, server):
    throng = pair.at(server)
    found = throng.json(
        "query", "SELECT ? p, :a a, :b b, @c c, :d d, NULL n, 0.1 + 0.2 r, 2.0 r, 9e999 i",
        "--param", "1=-4", "--param", "a=1.5", "--param", "b=007", "--text", "c=12",
        "--param", "d='; DROP TABLE runs; --")
    assert found == [{"p": -4, "a": 1.5, "b": "007", "c": "12", "d": "'; DROP TABLE runs; --",
                      "n": None, "r": 0.1 + 0.2, "r:2": 2.0, "i": None}]
    assert throng.json("query", "SELECT 1 WHERE 0") == []
    assert 'no parameter "z"' in throng.fails("query", "SELECT 1", "--param", "z=1")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sql_on_standard_input_may_come_from_any_editor(pair, server, encoding):
    sql = "-- a note\r\nselect 'é' AS e;\r\n".encode(encoding)
    assert pair.at(server).json("query", "-", stdin=sql, text=False) == [{"e": "é"}]


def test_names_stay_text_in_every_output(hosted, client):
    names = ['=SUM(A1)', '+1', '-2', '@x', 'say "hi", it\'s me', '"; DROP TABLE runs; --']
    for name in names:
        client.create(name, case(agent((0, 0), (1, 0)), name=name))
    sql = 'SELECT world AS "=w", -3 AS n FROM runs'
    assert [row["=w"] for row in hosted.json("query", sql)] == names
    cells = list(csv.reader(io.StringIO(hosted("query", sql, "--csv", "-").stdout)))
    guarded = ["'" + name for name in names[:4]] + names[4:]
    assert cells == [["'=w", "n"], *([name, "-3"] for name in guarded)]
    assert all(name in hosted("query", sql).stdout for name in names)
    assert hosted.json("show", 5)["scenario"] == names[4]
    assert "\x1b" not in hosted("query", "SELECT char(27) || '[2J'").stdout


def test_views_tell_of_orders_arrivals_and_collisions(client):
    scenario = case(agent((0, 0), (2, 0)), agent((0, 5), (0, 9)), agent((0.4, 5), (5, 5)))
    client.create("w", scenario, guard_off=True)
    client.step("w", 10)
    client.apply("w", order={"orders": [{"agents": [0], "goals": [{"point": xy(-1, -2)}]},
                                        {"agents": [2]}]})
    client.step("w", 150)
    client.call(close_world={"world": "w"})
    assert rows(client, "SELECT frame, time, agent, x, y FROM orders ORDER BY agent") == [
        (10, 0.5, 0, -1, -2), (10, 0.5, 2, None, None)]
    assert rows(client, "SELECT agent, frame = arrival_frame FROM arrivals JOIN agents"
                        " USING (run, agent) ORDER BY agent") == [(0, 1), (1, 1)]
    assert set(rows(client, "SELECT agent, other, obstacle FROM collisions")) == {
        (1, 2, None), (2, 1, None)}
    score = client.call(get_results={"run": 1}).score
    assert rows(client, "SELECT run, world, score FROM results") == [(1, "w", score)]


def test_proxy_time_fills_every_gap_and_is_marked(client):
    walkers = [agent((-45, 3 * i), (45, 3 * i)) for i in range(-3, 4)]
    client.create("w", case(wall(-30, -2, -28, 2), *walkers, agent((40, 40), (40, 30))),
                  detail="DETAIL_PROXY", arrival="ARRIVAL_LEAVE")
    client.call(subscribe={"world": "w", "exact": True})
    client.apply("w", set_view={"id": 1, "box": box(-12, -12, -8, 12)})
    client.step("w", 1101)
    client.apply("w", set_view={"id": 2, "box": box(20, 7, 30, 9)})  # promotes between frames
    client.step("w", 60)
    client.call(close_world={"world": "w"})
    live = {(f.number, i): place for f in client.frames for i, place in f.positions.items()}

    found = rows(client, "SELECT frame, agent, x, y, proxy FROM positions")
    stored = {(frame, i): (x, y, proxy) for frame, i, x, y, proxy in found}
    assert len(stored) == len(found) and stored.keys() == live.keys()
    for key, (x, y, proxy) in stored.items():
        assert (x, y) == pytest.approx(live[key], abs=1 if proxy or key[0] == 1101 else 0.001)
    assert [stored[frame, 6][2] for frame in (0, 540, 1000, 1150)] == [1, 0, 1, 0]

    for where in ("proxy = 1 AND agent = 3", "frame BETWEEN 100 AND 700 AND x > -20 AND y <= 3",
                  "proxy = 0 AND time = 27", "agent = 2 OR frame = 5"):
        assert rows(client, f"SELECT * FROM positions WHERE {where} ORDER BY 2, 4") == rows(
            client, f"SELECT * FROM (SELECT * FROM positions LIMIT -1) WHERE {where} ORDER BY 2, 4")


def test_a_token_sees_only_its_own_worlds(daemon, client):
    for world in "mine-1", "theirs", "mine-2":
        client.create(world, PAIR)
        client.apply(world, order={"orders": [{"agents": [0], "goals": [{"point": xy(-5, 0)}]}]})
        client.step(world, 40)
        client.call(close_world={"world": world})
    token = client.call(create_token={"name": "v", "role": "ROLE_VIEWER", "worlds": ["mine-*"]})
    with Client(daemon.address, token=token.secret) as viewer:
        for table in "results agents events orders arrivals metrics positions chunks".split():
            expected = rows(client, f"SELECT * FROM {table} WHERE run != 2")
            assert expected and rows(viewer, f"SELECT * FROM main.{table}") == expected
        for table in "collisions legs sweeps jobs job_metrics".split():
            assert rows(viewer, f"SELECT * FROM {table}") == []
        sql = ("SELECT world, count(*), sum(x) FROM runs JOIN positions ON run = id"
               " WHERE (agent = 1 OR frame < 9) AND world != 'theirs' GROUP BY 1")
        assert rows(viewer, sql) == [pytest.approx(row) for row in rows(client, sql)]
        assert rows(viewer, "SELECT id FROM runs WHERE iif(id = 2, json('{'), 1)") == [(1,), (3,)]
        with pytest.raises(Refused, match="time limit"):
            rows(viewer, "SELECT count(*) FROM positions a, positions b, positions c, positions d",
                 seconds=0.05)
        for request in ({"query": {"sql": "SELECT * FROM inputs"}}, {"read_backup": {}},
                        {"query": {"sql": "SELECT 1", "seconds": 11}}, {"play_run": {"run": 2}},
                        {"delete_runs": {"runs": [1]}}):
            with pytest.raises(Refused):
                viewer.call(**request)
