"""Daemons that share work and a directory of worlds through a real nats-server."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess

import pytest

import cases
from broker import Broker, certify, issue_credentials
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT, Cli, Daemon, read_rows, wait_until
from protocol import Client
from sweeps import DOOMED, FOR_EVER, count, direct_checksum, select


class Cluster(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def start_broker(self, config="", host=None):
        self.broker = Broker(self.folder, config, host)
        self.callback(self.broker.kill)
        return self.broker

    def join(self, name, jobs, *flags, url=None):
        scratch = self.folder / name
        scratch.mkdir(exist_ok=True)
        flags = "--nats", url or self.broker.url, "--nats-lease", 1, "--jobs", jobs, *flags
        daemon = Daemon(self.folder / f"{name}.db", flags=flags, env={"TMPDIR": str(scratch)})
        daemon.archive, daemon.scratch = self.folder / f"{name}.db", scratch
        return self.enter_context(daemon)

    def refusal(self, *flags):
        command = [BIN / "throngd", "--listen", "127.0.0.1:0", "--no-archive", *flags]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE,
                               env=ENVIRONMENT)
        assert ended.returncode in (1, 2) and not ended.stdout, ended.stderr
        return ended.stderr


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as started:
        yield started


def freeze_in_mid_job(worker, give_work=lambda: None):
    def is_caught():
        worker.process.send_signal(signal.SIGSTOP)
        os.waitpid(worker.process.pid, os.WUNTRACED)
        if list(worker.scratch.glob("*/run.db-wal")):  # it is recording
            return True
        worker.process.send_signal(signal.SIGCONT)
        give_work()

    wait_until(is_caught)


def test_200_jobs_land_once_though_a_worker_is_killed_and_the_broker_restarts(throng, cluster):
    broker = cluster.start_broker()
    home = cluster.join("home", 0)
    hosted = throng.at(home)
    hosted("submit", "open-8", "--seeds", "1-200", "--frames", 30)
    hosted("submit", hosted.write("doomed.json", DOOMED))

    # Until the broker dies, no report lands. So both faults hit the sweep, however fast it goes.
    wait_until(lambda: broker.stream("jobs")["messages"] >= 201)
    home.process.send_signal(signal.SIGSTOP)
    try:
        victim = cluster.join("victim", 1)
        freeze_in_mid_job(victim)
        victim.stop(signal.SIGKILL)
        survivors = {cluster.join(name, 1).address for name in ("second", "third")}
        wait_until(lambda: broker.stream("reports")["messages"] >= 40)
        broker.kill()
    finally:
        home.process.send_signal(signal.SIGCONT)
    assert count(home.archive, "done") < 200
    broker.start()

    hosted("wait", 1)
    jobs = hosted.json("jobs", 1)
    with Client(home.address) as client:
        expected = [(seed, direct_checksum(client, "open-8", seed, 30)) for seed in range(1, 201)]
    assert len({checksum for _, checksum in expected}) == 200
    assert [(job["seed"], job["checksum"]) for job in jobs] == expected
    assert {job["worker"] for job in jobs} <= survivors | {victim.address}

    hosted("wait", 2, status=1)
    (doomed,) = hosted.json("jobs", 2)
    assert doomed["state"] == "failed" and "teleport" in doomed["failure"]

    # Once the broker has been emptied, no second report can come.
    wait_until(lambda: broker.leased() == 0)
    assert select(home.archive, "SELECT seed, checksum FROM runs ORDER BY seed") == expected
    assert sorted(job["run_id"] for job in jobs) == list(range(1, 201))


def test_a_job_that_two_workers_finish_lands_once(throng, cluster):
    broker = cluster.start_broker()
    home, sleeper = cluster.join("home", 0), cluster.join("sleeper", 1)
    hosted = throng.at(home)

    def give_work():
        if count(home.archive, "queued") + count(home.archive, "sent") == 0:
            hosted("submit", "open-8", "--seeds", "1-5", "--frames", 30)

    freeze_in_mid_job(sleeper, give_work)
    try:
        cluster.join("other", 1)
        hosted("wait")
        reports = broker.stream("reports")["last_seq"]
    finally:
        sleeper.process.send_signal(signal.SIGCONT)
    wait_until(lambda: broker.stream("reports")["last_seq"] > reports)
    wait_until(lambda: broker.stream("reports")["messages"] == 0)
    assert select(home.archive, "SELECT count(*) FROM runs") == [(count(home.archive, "done"),)]


def test_scenarios_and_runs_larger_than_a_message_travel_and_are_cleared_away(throng, cluster):
    broker = cluster.start_broker("max_payload: 16384")
    home = cluster.join("home", 0)
    cluster.join("worker", 1)
    hosted = throng.at(home)
    scenario = hosted.write("blocks.xml", cases.case(*cases.blocks(10, 8)))
    assert len(hosted.read(scenario)) > 3 * 16384
    hosted("submit", scenario, "--frames", 60, "--seeds", "1-2")
    hosted("wait")
    direct = hosted.json("run", scenario, "--frames", 60)
    job = hosted.json("jobs", 1)[0]
    assert job["checksum"] == direct["checksum"] and hosted.json("replay", job["run_id"])["matches"]
    assert (hosted("export", job["run_id"], "--csv", "-").stdout
            == hosted("export", direct["run_id"], "--csv", "-").stdout)
    assert broker.stream("parcels")["last_seq"] > 20
    wait_until(lambda: broker.stream("parcels")["messages"] == 0)


def test_jobs_and_worlds_survive_a_broker_that_loses_its_store(throng, cluster):
    broker = cluster.start_broker()
    home = cluster.join("home", 0)
    throng.at(home)("create", "plaza", "open-2", "--lockstep")
    throng.at(home)("submit", "open-4", "--seeds", "1-3", "--frames", 5)
    wait_until(lambda: broker.stream("jobs")["messages"] >= 3)
    broker.kill()
    shutil.rmtree(broker.store)
    broker.start()
    worker = cluster.join("worker", 1)
    assert throng.at(home).json("wait")[0]["done"] == 3
    with Client(worker.address) as client:
        wait_until(lambda: client.call(locate_world={"world": "plaza"}).address == home.address)


def test_reports_wait_for_their_submitter_and_cancelling_reaches_a_worker(throng, cluster):
    broker = cluster.start_broker()
    with cluster.join("home", 0) as home:
        throng.at(home)("submit", "open-4", "--frames", 5)
        throng.at(home)("submit", throng.write("endless.xml", cases.ENDLESS), *FOR_EVER)
        wait_until(lambda: broker.stream("jobs")["messages"] >= 2)
    worker = cluster.join("worker", 1)
    wait_until(lambda: broker.stream("reports")["messages"] and broker.leased())

    hosted = throng.at(cluster.join("home", 0))
    hosted("wait", 1)
    assert hosted.json("jobs", 1)[0]["worker"] == worker.address
    hosted("cancel", 2)
    wait_until(lambda: broker.stream("jobs")["messages"] == 0)


def test_a_job_that_no_worker_can_finish_fails_with_the_reason(throng, cluster):
    cluster.start_broker()
    hosted = throng.at(cluster.join("home", 0))
    cluster.join("worker", 1).scratch.rmdir()
    hosted("submit", "open-2")
    assert "given up after 10 tries" in hosted("wait", status=1).stderr


def test_clients_follow_the_directory_to_a_worlds_daemon(throng, cluster):
    cluster.start_broker()
    first, second = cluster.join("first", 0), cluster.join("second", 0)
    here, there = throng.at(first), throng.at(second)
    name = "plaza.* >é"
    there("create", name, "open-3", "--lockstep")
    assert here.json("step", name, "--frames", 4)["frame"] == 4
    assert len(read_rows(here("watch", name, "--frames", 1, "--csv", "-").stdout)) == 3
    assert here.json("worlds") == []
    assert f"at {second.address}" in here.fails("create", name, "open-3")
    assert 'no world "other"' in here.fails("step", "other")

    here("close", name)
    here("create", name, "open-3", "--lockstep")
    assert there.json("step", name)["frame"] == 1
    first.stop(signal.SIGKILL)
    assert f"is at {first.address}" in there.fails("step", name)


def test_a_password_is_asked_for_and_never_shown(throng, cluster):
    broker = cluster.start_broker(
        f'authorization {{ user: throng, password: "s3cret", timeout: {PATIENCE} }}')
    assert "authorization" in cluster.refusal("--nats", broker.url).lower()
    for url in f"nats://throng:wr0ng@{broker.host}:{broker.port}", "nats://throng:wr0ng@[::1:x":
        assert "wr0ng" not in cluster.refusal("--nats", url)
    hosted = throng.at(cluster.join("home", 1, url=broker.url.replace("//", "//throng:s3cret@")))
    hosted("submit", "open-2", "--frames", 5)
    hosted("wait")


def test_a_refused_credentials_file_is_tried_again_before_giving_up(cluster, tmp_path):
    accounts, _ = issue_credentials(tmp_path)
    broker = cluster.start_broker(accounts)
    _, foreign = issue_credentials(tmp_path)
    assert "Authorization" in cluster.refusal("--nats", broker.url, "--nats-creds", foreign)
    assert (tmp_path / "nats.log").read_text().count("authentication error") == 4


def test_tls_checks_both_ends_and_a_credentials_file_logs_in(throng, cluster, tmp_path):
    server, client = certify(tmp_path, "server", "localhost"), certify(tmp_path, "client", "client")
    accounts, credentials = issue_credentials(tmp_path)
    broker = cluster.start_broker(accounts + f"""
        authorization {{ timeout: {PATIENCE} }}
        tls {{ cert_file: "{server[0]}", key_file: "{server[1]}", ca_file: "{client[0]}"
               verify: true, timeout: {PATIENCE} }}""", "127.0.0.1")
    url = f"tls://localhost:{broker.port}"
    trust, proof = ("--nats-ca", server[0]), ("--nats-cert", client[0], "--nats-key", client[1])
    login = "--nats-creds", credentials

    assert "certificate" in cluster.refusal("--nats", url, *proof, *login)
    assert "mismatch" in cluster.refusal("--nats", broker.url, *trust, *proof, *login)
    assert "cannot connect" in cluster.refusal("--nats", url, *trust, *login)
    assert "authorization" in cluster.refusal("--nats", url, *trust, *proof).lower()
    hosted = throng.at(cluster.join("home", 1, *trust, *proof, *login, url=url))
    hosted("submit", "open-2", "--frames", 5)
    hosted("wait")


def test_a_broker_that_will_not_do_is_refused_with_the_cause(cluster, tmp_path):
    broker = cluster.start_broker()
    assert "cannot connect" in cluster.refusal("--nats", broker.url.replace("nats:", "tls:"))
    assert "absent" in cluster.refusal("--nats", broker.url, "--nats-creds", tmp_path / "absent")
    broker.kill()
    assert "cannot connect" in cluster.refusal("--nats", broker.url)
    broker.start(jetstream=False)
    assert "--jetstream" in cluster.refusal("--nats", broker.url)
    assert "need --nats" in cluster.refusal("--nats-ca", "ca.pem")


def test_deploy_cluster_starts_one_on_loopback_and_leaves_nothing_running(tmp_path):
    command = [ROOT / "deploy/cluster", "2", "--port", "0", "--dir", tmp_path / "a cluster"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          env=ENVIRONMENT | {"THRONG_BIN": str(BIN)}) as script:
        try:
            printed = "".join(script.stdout.readline() for _ in range(3))
            ports = re.findall(r"127\.0\.0\.1:(\d+)\n", printed)
            first, second = (Cli(tmp_path, "--server", f"127.0.0.1:{port}") for port in ports[1:])
            first("submit", "open-4", "--seeds", "1-4", "--frames", 5)
            first("wait")
            first("create", "plaza", "open-2", "--lockstep")
            second("step", "plaza")
            watchers = [socket.create_connection(("127.0.0.1", int(port))) for port in ports]
        finally:
            script.terminate()
        script.communicate(timeout=PATIENCE)
    assert script.returncode == 0
    for watcher in watchers:
        with watcher, contextlib.suppress(ConnectionResetError):
            while watcher.recv(4096, socket.MSG_DONTWAIT):  # raises unless the other end has gone
                pass
