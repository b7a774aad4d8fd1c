"""Sweeps of jobs on one machine."""

import os
import pty
import signal
import sqlite3
import statistics
from contextlib import closing
from pathlib import Path

import pytest
import scipy.stats

import cases
from harness import PATIENCE, ROOT, Daemon, wait_until
from protocol import Client, Refused
from sweeps import DOOMED, FOR_EVER, count, select


def background_daemons(archive):
    found = []
    for line in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if f"--drain\0--db\0{archive}\0".encode() in line.read_bytes():
                found.append(int(line.parent.name))
        except OSError:
            pass
    return found


@pytest.fixture
def archive(tmp_path):
    """One that `throng` uses without a server. Its background daemon must end by itself."""
    path = tmp_path / "queue.db"
    yield path
    try:
        wait_until(lambda: not background_daemons(path))
    finally:
        for process in background_daemons(path):
            os.kill(process, signal.SIGKILL)


def test_a_sweep_runs_every_combination_with_no_client_attached(throng, archive):
    throng.write("pair.xml", cases.PAIR)
    sweep = throng.json("submit", "pair.xml", "open-6", "--steering", "hybrid, fields,hybrid",
                        "--set", "steer.schedule=static,adaptive", "--seeds", "7,1-2,2",
                        "--frames", 25, "--db", archive)
    assert sweep["jobs"] == 24
    wait_until(lambda: count(archive, "done") == 24)
    jobs = throng.json("jobs", sweep["sweep"], "--db", archive)
    assert [(j["scenario"], j["steering"], j["settings"], j["seed"]) for j in jobs] == [
        (scenario, steering, f"steer.schedule={schedule}", seed)
        for scenario in ("pair.xml", "open-6") for steering in ("hybrid", "fields")
        for schedule in ("static", "adaptive") for seed in (1, 2, 7)]
    for job in jobs[0], jobs[10], jobs[17], jobs[20]:
        alone = throng.json("run", job["scenario"], "--steering", job["steering"], "--no-archive",
                            "--set", job["settings"], "--seed", job["seed"], "--frames", 25)
        assert (job["checksum"], job["score"]) == (alone["checksum"], alone["score"])


def test_a_jobs_run_is_stored_like_any_other(hosted, tmp_path):
    hosted("run", "open-30", "--frames", 150, "--seed", 2)
    hosted("submit", "open-30", "--frames", 150, "--seeds", 2)
    hosted("wait")
    assert hosted.json("jobs", 1)[0]["run_id"] == 2
    assert hosted("export", 2, "--csv", "-").stdout == hosted("export", 1, "--csv", "-").stdout
    assert hosted.json("replay", 2)["matches"]
    tables = select(tmp_path / "hosted.db", "SELECT t.name FROM sqlite_schema t, "
                    "pragma_table_info(t.name) c WHERE c.name = 'run' AND t.type = 'table'")
    for table in {name for name, in tables} - {"jobs"}:
        rows = [select(tmp_path / "hosted.db", f"SELECT count(*) FROM {table} WHERE run = ?", run)
                for run in (1, 2)]
        assert rows[0] == rows[1], table


@pytest.mark.parametrize("seeds", [2, 4, 7])
def test_intervals_are_students(hosted, seeds):
    hosted("submit", "open-5", "--seeds", f"1-{seeds}", "--frames", 40, "--results-only")
    (group,) = hosted.json("wait")
    jobs = hosted.json("jobs", 1)
    assert [job["run_id"] for job in jobs] == [None] * seeds and hosted.json("runs") == []
    values = [job["energy"] for job in jobs]
    mean, deviation = statistics.mean(values), statistics.stdev(values)
    low, high = scipy.stats.t.interval(0.95, seeds - 1, mean, scipy.stats.sem(values))
    assert low < mean < high
    assert group["energy"] == pytest.approx(
        {"mean": mean, "deviation": deviation, "low": low, "high": high}, abs=2e-5)


def test_one_seed_gives_no_interval_and_a_failed_job_its_reason(hosted):
    hosted("submit", hosted.write("doomed.json", DOOMED), "open-2", "--frames", 5)
    waited = hosted("wait", status=1)
    assert "teleport" in waited.stderr and "1 failed" in waited.stderr and "±" not in waited.stdout
    doomed, fine = hosted.json("results")
    assert "teleport" in doomed["failure"] and doomed["time"]["mean"] is None
    time = hosted.json("jobs", 1)[1]["time"]
    assert fine["time"] == {"mean": time, "deviation": None, "low": None, "high": None}


def test_a_model_goes_with_its_jobs(hosted, tmp_path):
    model = ROOT / "server/engine/steer/learned/default.model"
    flags = "open-3", "--steering", "learned", "--frames", 20
    hosted("submit", *flags, "--model", model)
    hosted("wait")
    assert hosted.json("jobs", 1)[0]["checksum"] == hosted.json("run", *flags)["checksum"]
    [(request,)] = select(tmp_path / "hosted.db", "SELECT request FROM inputs WHERE run = 1")
    assert model.read_bytes() in request
    assert "bad.model" in hosted.fails("submit", *flags, "--model", hosted.write("bad.model", "?"))


def test_a_scenarios_map_is_found(hosted):
    hosted.write("hall.map", "type octile\nheight 3\nwidth 6\nmap\n" + "......\n" * 3)
    hosted.write("hall.map.scen", "version 1\n0\thall.map\t6\t3\t1\t1\t4\t1\t3\n")
    hosted("submit", "open-2", "hall.map.scen")
    assert hosted.json("wait")[1]["arrived"]["mean"] == 1


def test_a_mistaken_sweep_is_refused_whole(hosted):
    hosted.write("broken.xml", cases.PAIR[:300])
    for line, cause in [
        ("open-2 broken.xml", "scenario 2 of 2: broken.xml"),
        ("nowhere", "nowhere"),
        ("open-2 --steering hybrid,dance", "dance"),
        ("open-2 --set steer.schedule=static,never", "never"),
        ("open-2 --set steer.schedule=static --set steer.schedule=adaptive", "given twice"),
        ("open-2 --seeds 5-3", "--seeds"),
        ("open-2 --seeds 1,,2", "--seeds"),
        ("open-2 --seeds 0-9223372036854775807", "the limit is 100000"),
        ("open-2 open-3 --seeds 1-60000", "120000 jobs; the limit is 100000"),
        ("open-2 --name \x1b[2J", "control characters"),
    ]:
        assert cause in hosted.fails("submit", *line.split())
    assert hosted.json("jobs") == []
    assert "no sweep yet" in hosted.fails("wait")
    assert "there is no sweep 4" in hosted.fails("cancel", 4)


def test_cancelling_stops_a_running_job_and_sweeps_share_the_daemon(throng, tmp_path):
    archive = tmp_path / "hosted.db"
    with Daemon(archive, flags=["--jobs", 0]) as daemon:
        hosted = throng.at(daemon)
        waiting = hosted("submit", hosted.write("endless.xml", cases.ENDLESS), "--seeds", "1-5",
                         *FOR_EVER)
        assert "runs no jobs" in waiting.stderr
        hosted("submit", "open-2", "--frames", 5)
    with Daemon(archive, flags=["--jobs", 2]) as daemon:
        hosted = throng.at(daemon)
        hosted("wait", 2)
        wait_until(lambda: count(archive, "running") == 2)
        assert hosted.json("cancel", 1)["cancelled"] == 5
        assert "5 were cancelled" in hosted("wait", 1, status=1).stderr
        hosted("submit", "open-2", "--frames", 5)
        hosted("wait")


def test_jobs_outlive_a_daemon_that_is_stopped_or_killed(throng, tmp_path):
    archive, scratch = tmp_path / "hosted.db", tmp_path / "scratch"
    scratch.mkdir()

    def start():
        return Daemon(archive, flags=["--jobs", 1], env={"TMPDIR": str(scratch)})

    with start() as daemon:
        hosted = throng.at(daemon)
        hosted("submit", hosted.write("endless.xml", cases.ENDLESS), "open-4", "--frames", 10**12)
        wait_until(lambda: count(archive, "running"))
    assert select(archive, "SELECT state, losses FROM jobs") == [("queued", 0), ("queued", 0)]

    for losses in range(3):
        with start() as daemon:
            first = "SELECT state, losses FROM jobs WHERE id = 1"
            wait_until(lambda: select(archive, first) == [("running", losses)])
            wait_until(lambda: list(scratch.glob("*/run.db")))
            daemon.stop(signal.SIGKILL)
    with start() as daemon:
        throng.at(daemon)("wait", status=1)
        blamed, other = throng.at(daemon).json("jobs", 1)
    assert blamed["failure"] == "given up after 3 tries: its daemon died while it ran"
    assert other["state"] == "done" and select(archive, "SELECT id FROM runs") == [(1,)]
    assert list(scratch.glob("*/run.db")) == []


def test_wait_revives_the_background_daemon_and_draws_a_bar(throng, archive):
    throng("submit", throng.write("endless.xml", cases.ENDLESS), *FOR_EVER, "--db", archive)
    wait_until(lambda: count(archive, "running"))
    os.kill(*background_daemons(archive), signal.SIGKILL)
    screen, terminal = pty.openpty()
    with throng.start("wait", "--db", archive, stderr=terminal, env={"TERM": "xterm"}) as waiting:
        os.close(terminal)
        try:
            query = "SELECT state, losses FROM jobs"
            wait_until(lambda: select(archive, query) == [("running", 1)])
            shown = b""
            while b"[--------------------] 0 of 1 jobs" not in shown:
                shown += os.read(screen, 4096)
        finally:
            throng("cancel", 1, "--db", archive)
        while waiting.poll() is None and drain(screen):
            pass
        assert waiting.wait() == 1
    os.close(screen)


def test_the_background_daemon_leaves_an_archives_worlds_to_a_listening_one(throng, archive):
    with Daemon(archive) as daemon:
        throng.at(daemon)("create", "plaza", "open-2")
    before = select(archive, "SELECT status, frames FROM runs")
    throng("submit", throng.write("endless.xml", cases.ENDLESS), *FOR_EVER, "--db", archive)
    try:
        wait_until(lambda: count(archive, "running"))
        assert select(archive, "SELECT status, frames FROM runs") == before
        with Daemon(archive) as daemon:
            assert len(throng.at(daemon).json("worlds")) == 1
    finally:
        throng("cancel", 1, "--db", archive)


def drain(screen):
    try:
        return os.read(screen, 4096)
    except OSError:  # the other end has closed
        return b""


def test_a_machines_fault_is_tried_again_and_then_reported(throng, tmp_path):
    with Daemon(tmp_path / "hosted.db", env={"TMPDIR": str(tmp_path / "absent")}) as daemon:
        throng.at(daemon)("submit", "open-2")
        assert "after 3 tries: cannot make a folder" in throng.at(daemon)("wait", status=1).stderr
    assert select(tmp_path / "hosted.db", "SELECT * FROM sweep_scenarios") == []


def test_a_job_yields_to_a_real_time_world(hosted, daemon, tmp_path):
    def lowest_threads():
        threads = map(int, os.listdir(f"/proc/{daemon.process.pid}/task"))
        try:
            return [os.getpriority(os.PRIO_PROCESS, thread) for thread in threads].count(19)
        except ProcessLookupError:
            return lowest_threads()

    if os.getpriority(os.PRIO_PROCESS, 0) == 19:
        pytest.skip("the tests run at the lowest priority themselves")
    hosted("submit", hosted.write("endless.xml", cases.ENDLESS), *FOR_EVER)
    wait_until(lambda: count(tmp_path / "hosted.db", "running"))
    hosted("create", "still", "open-2", "--lockstep")
    assert lowest_threads() == 0
    hosted("create", "live", "open-2")
    wait_until(lambda: lowest_threads() == 1)


def test_tokens_keep_to_their_own_sweeps(tmp_path):
    grants = {"ann": ("ROLE_BATCH", ["lab-*"]), "bob": ("ROLE_BATCH", []),
              "eve": ("ROLE_VIEWER", []), "pat": ("ROLE_PLAYER", [])}
    sweep = {"scenarios": [{"builtin": "open-2"}]}
    with Daemon(tmp_path / "hosted.db", flags=["--jobs", 0]) as daemon:
        with Client(daemon.address) as admin:
            secrets = {
                name: admin.call(create_token={"name": name, "role": role, "worlds": worlds}).secret
                for name, (role, worlds) in grants.items()}

        def call(name, **request):
            with Client(daemon.address, token=secrets[name]) as client:
                return client.call(**request)

        assert call("ann", submit_sweep=sweep).world == "lab-sweep"
        assert call("bob", submit_sweep=sweep).owner == "bob"
        assert [s.sweep for s in call("ann", list_sweeps={}).sweeps] == [1]
        assert len(call("eve", read_jobs={"sweep": 2}).jobs) == 1
        for name, request in [
            ("ann", {"submit_sweep": sweep | {"world": "other"}}),
            ("ann", {"get_sweep": {"sweep": 2}}),
            ("ann", {"read_jobs": {"sweep": 2}}),
            ("ann", {"summarize_sweep": {"sweep": 2}}),
            ("ann", {"locate_world": {"world": "other"}}),
            ("bob", {"cancel_sweep": {"sweep": 1}}),
            ("eve", {"submit_sweep": sweep}),
            ("eve", {"cancel_sweep": {"sweep": 1}}),
            ("pat", {"list_sweeps": {}}),
        ]:
            with pytest.raises(Refused, match="DENIED"):
                call(name, **request)
        assert call("ann", cancel_sweep={"sweep": 1}).cancelled == 1


def test_a_sweep_that_has_ended_is_deleted_with_its_jobs_and_runs(throng, tmp_path):
    path = tmp_path / "hosted.db"
    with Daemon(path) as daemon:
        hosted = throng.at(daemon)
        for _ in range(2):
            hosted("submit", "open-2", "--seeds", "1-3", "--frames", 2)
            hosted("wait")
        hosted("submit", "wander-town-2", *FOR_EVER)
        assert "cancel it first" in hosted.fails("delete", "--sweep", 1, "--sweep", 3)
        assert "no sweep 4" in hosted.fails("delete", "--sweep", 4)
        hosted("cancel", 3)
        hosted("delete", 2)
        assert hosted.json("delete", "--sweep", 1, "--sweep", 3) == {"deleted": [1, 3]}
        assert [sweep["sweep"] for sweep in hosted.json("jobs")] == [2]
        assert "no sweep 3" in hosted.fails("results", 3)
    for rows in "id FROM runs", "id FROM jobs", "DISTINCT job FROM job_metrics":
        assert select(path, f"SELECT {rows} ORDER BY 1") == [(4,), (5,), (6,)]
    assert select(path, "SELECT id, world, cancellation FROM sweeps") == [
        (2, "sweep", None), (3, "", 1)]


@pytest.mark.parametrize("limit, kept", [
    ("archive_runs=2", [1, 4, 5]), ("archive_bytes=1K", [1, 5]), ("archive_days=1", [1, 3, 4, 5]),
])
def test_retention_deletes_the_oldest_sweeps_that_have_ended(tmp_path, limit, kept):
    path = tmp_path / "kept.db"
    endless = {"scenarios": [{"builtin": "wander-town-2"}], "frame_limit": 10**12,
               "results_only": True}
    with Daemon(path, flags=["--limit", limit, "--jobs", 2]) as daemon:
        with Client(daemon.address) as client:
            client.call(submit_sweep=endless)
            for sweep in range(2, 6):
                client.call(submit_sweep=endless | {"frame_limit": 1})
                wait_until(lambda: client.call(get_sweep={"sweep": sweep}).done)
                with closing(sqlite3.connect(path, timeout=PATIENCE)) as db, db:
                    db.execute("UPDATE sweeps SET submitted = datetime('now', '-3 days')")
                    db.execute("UPDATE jobs SET ended = datetime('now', '-2 days') WHERE sweep = 2")
    assert select(path, "SELECT id FROM sweeps ORDER BY 1") == [(sweep,) for sweep in kept]
    assert select(path, "SELECT sweep FROM jobs ORDER BY 1") == [(sweep,) for sweep in kept]
