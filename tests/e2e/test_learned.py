"""Training a model at a tiny size, and steering by it."""

import gzip
import json
import shutil
import sqlite3
import struct
import subprocess
from contextlib import closing

import pytest

import cases
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT
from protocol import pb

TINY = "--drills", 1, "--trees", 2
BUILT_IN = ROOT / "server/engine/steer/learned/default.model"


def train(folder, *arguments, status=0):
    if not (BIN / "throng-train").exists():
        pytest.skip("throng-train was not built, for lack of XGBoost")
    result = subprocess.run([BIN / "throng-train", *map(str, arguments)], cwd=folder, text=True,
                            capture_output=True, env=ENVIRONMENT, timeout=PATIENCE)
    assert result.returncode == status, result.stderr
    return result


def query(path, sql):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(sql).fetchall()


def forests(path):
    """The first level's trees, then each context's, by the documented layout."""
    content = path.read_bytes()
    contexts, rounds = struct.unpack_from("<II", content, 24)
    feet = struct.unpack_from("<128H", content, 256)
    counts = [contexts * rounds] + [16 * (feet[2 * i] + feet[2 * i + 1]) for i in range(contexts)]
    ends = [512 + 128 * sum(counts[:i]) for i in range(len(counts) + 1)]
    assert ends[-1] == len(content)
    return [content[start:end] for start, end in zip(ends, ends[1:])]


@pytest.fixture(scope="module")
def pipeline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pipeline")
    return folder, json.loads(train(folder, "all", *TINY, "--json", "--threads", 2).stdout)


@pytest.fixture
def trained(pipeline, tmp_path):
    return shutil.copytree(pipeline[0], tmp_path, dirs_exist_ok=True)


def test_all_credits_the_planner_keeps_validation_apart_and_reports_on_it(pipeline):
    folder, report = pipeline
    db = folder / "samples.db"
    assert query(db, "SELECT round, steered_by, labelled_by, count(DISTINCT context), count(*) "
                     "FROM drills GROUP BY 1, 2, 3") == [(0, "planner", "planner", 24, 48),
                                                         (1, "policy", "planner", 24, 48)]
    assert query(db, "SELECT count(DISTINCT scenario) FROM drills") == [(96,)]
    assert query(db, "SELECT count(*) FROM samples JOIN drills ON id = drill "
                     "WHERE split = 'validation'") == [(report["steps"]["samples"],)]

    contexts = report["contexts"]
    right = sum(row[i] for i, row in enumerate(contexts["confusion"]))
    assert contexts["accuracy"] == pytest.approx(right / contexts["samples"], rel=1e-4)
    assert contexts["accuracy"] > 2 * contexts["commonest_class"]
    assert report["steps"]["without_contexts"] > report["steps"]["commonest_class"]


def test_work_that_is_done_in_pieces_on_one_thread_gives_the_same_trees(pipeline, tmp_path):
    train(tmp_path, "generate", "--drills", 1)
    assert "label: 2 drills" in train(tmp_path, "label", "--context", 7).stderr
    assert "label: 46 drills" in train(tmp_path, "label", "--threads", 1).stderr
    train(tmp_path, "generate", "--drills", 1, "--round", 1)
    assert "learned.model" in train(tmp_path, "label", status=1).stderr
    train(tmp_path, "fit", "--trees", 2, "--threads", 1)
    train(tmp_path, "label", "--threads", 1)
    train(tmp_path, "fit", "--trees", 2, "--threads", 1)
    assert forests(tmp_path / "learned.model") == forests(pipeline[0] / "learned.model")


def test_one_context_is_retrained_or_added_and_the_others_keep_their_trees(trained):
    model = trained / "learned.model"
    before = forests(model)
    train(trained, "fit", "--context", 5, "--trees", 3)
    retrained = forests(model)
    assert [i for i in range(25) if retrained[i] != before[i]] == [1 + 5]

    assert "context 24" in train(trained, "generate", "--define", "open north=away:high",
                                 "--drills", 2).stderr
    train(trained, "label")
    train(trained, "fit", "--context", 24, "--trees", 2)
    assert forests(model)[1:-1] == retrained[1:]
    assert json.loads(train(trained, "trial", "oncoming-1", "--model", model,
                            "--json").stdout)["arrived"] == 2


@pytest.mark.parametrize("arguments, status, cause", [
    (["fit", "--samples", "none.db"], 1, "none.db"),
    (["label", "--samples", "learned.model"], 1, "learned.model: file is not a database"),
    (["fit", "--model", "samples.db"], 1, "samples.db: it is not a model"),
    (["evaluate", "--model", "samples.db"], 1, "samples.db: not a steering model"),
    (["all", "--model", "no/such.model"], 1, "no/such.model"),
    (["generate", "--seed", 2], 1, "--seed 1"),
    (["generate", "--define", "north=up:high"], 1, "north=up:high"),
    (["fit", "--context", 30], 1, "no 30"),
    (["generate", "--drills", "many"], 2, "--drills"),
    (["label", "--trees", 3], 2, "--trees"),
    (["trial"], 2, "scenario"),
])
def test_bad_input_is_named_and_changes_no_file(trained, arguments, status, cause):
    before = {path: path.read_bytes() for path in trained.iterdir()}
    assert cause in train(trained, *arguments, status=status).stderr
    assert {path: path.read_bytes() for path in trained.iterdir()} == before


def test_a_trial_shows_that_the_built_in_trees_do_the_work_and_untrained_ones_do_not(trained):
    train(trained, "fit", "--trees", 0)
    built_in = json.loads(train(trained, "trial", "town-60", "--json").stdout)
    untrained = json.loads(train(trained, "trial", "town-60", "--json", "--model",
                                 "learned.model").stdout)
    assert (built_in["arrived"], built_in["collisions"]) == (60, 0)
    assert built_in["causes"]["best"] > 0.9
    assert sum(built_in["causes"].values()) == pytest.approx(1, abs=1e-4)
    assert untrained["causes"]["best"] == 0 and untrained["time"] > 1.5 * built_in["time"]


def test_a_run_keeps_its_model_and_replays_without_the_file(trained, throng):
    built_in = throng.json("run", "4-way-confusion", "--steering", "learned")
    copy = throng.json("run", "4-way-confusion", "--model", BUILT_IN, "--no-archive")
    other = throng.json("run", "4-way-confusion", "--model", "learned.model")
    assert copy["checksum"] == built_in["checksum"] != other["checksum"]
    assert other["steering"] == "learned"
    (trained / "learned.model").unlink()
    assert throng.json("replay", other["run_id"])["matches"]
    assert throng.json("replay", built_in["run_id"])["matches"]


def test_a_damaged_model_is_refused_by_name(throng, tmp_path):
    content = bytearray(BUILT_IN.read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "bent.model").write_bytes(content)
    refusal = throng.fails("run", "oncoming-1", "--model", "bent.model")
    assert "bent.model: the model is damaged" in refusal
    assert throng.json("runs") == []


def test_inspect_shows_the_context_and_the_steps(throng):
    shown = throng("inspect", "oncoming-1", "--steering", "learned", "--frame", 90, "--json").stdout
    layers = {layer["name"]: layer for layer in json.loads(shown)["layers"]}
    for name, count in ("contexts", 24), ("steps", 16):
        assert len(layers[name]["bars"]) == count
        assert sum(bar["value"] for bar in layers[name]["bars"]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("interval", [1, 4])
def test_a_subscriber_gets_each_footstep_in_its_view_once(client, interval):
    two = cases.case(cases.agent((0, 0), (50, 0)), cases.agent((0, 30), (50, 30)))
    client.create("w", two, steering="learned")
    view = {"min_x": -9, "min_y": -9, "max_x": 99, "max_y": 9}
    wanted = {"world": "w", "view": view, "interval": interval}
    plain = client.call(subscribe=wanted).subscription
    client.step("w", 20)
    client.call(subscribe={**wanted, "footsteps": True})
    client.send(pb.Request(id=99, step_world={"world": "w", "frames": 100}).SerializeToString())
    frames = []
    while not (message := client.receive()).HasField("reply"):
        frames.append(message.frame)

    assert not any(frame.footsteps for frame in frames if frame.subscription == plain)
    steps = [step for frame in frames for step in frame.footsteps]
    assert {step.agent for step in steps} == {0} and steps[0].lift_frame <= 20 and len(steps) >= 10
    for last, step in zip(steps[1:], steps[2:]):
        assert step.right != last.right and step.lift_frame == last.land_frame
        assert 0.55 < step.x - last.x < 0.75 and (step.y < 0) == step.right
        assert step.facing_x == pytest.approx(1)


def test_a_model_made_by_the_first_release_still_steers(throng):
    """It came from `throng-train all --drills 1 --trees 2`, and must never be made again."""
    packed = (ROOT / "tests/e2e/learned-1.model.gz").read_bytes()
    (throng.folder / "first.model").write_bytes(gzip.decompress(packed))
    run = "run", "oncoming-1", "--no-archive", "--frames", 1200
    first = throng.json(*run, "--model", "first.model")
    assert first["arrived"] == 2
    assert first["checksum"] != throng.json(*run, "--steering", "learned")["checksum"]
