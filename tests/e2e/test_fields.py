"""Steering by affordance fields, alone and among hybrid agents."""

import json

import pytest

from harness import read_rows, referee, shared
from test_determinism import INSTRUCTION_SETS, require

FIELDS = "--steering", "fields"
UNAIDED = "--guard", "off", "--set", "steer.right_of_way=off"


def block(steering, x):
    goals = [{"seek_box": [-x - 1, -6, -x + 1, 6]}]
    return {"count": 20, "region": [x - 4, -6, x + 4, 6], "steering": steering, "goals": goals}


MIXED = json.dumps(
    {
        "obstacles": [{"box": [-1, -2, 1, 2]}],
        "defaults": {"radius": 0.3},
        "agents": [block(module, x) for module in ("fields", "hybrid") for x in (-40, 40)],
    }
)


@pytest.mark.parametrize(
    "name", ["overtake", "doorway-two-way", "4-way-confusion", "double-squeeze"]
)
def test_the_fields_alone_solve_the_papers_hard_cases(throng, name):
    fixed, csv = throng.folder / "fixed.xml", throng.folder / "out.csv"
    referee("fix", shared(f"steerbench/{name}.xml"), fixed, "--turn", 1)
    throng("run", fixed, *FIELDS, *UNAIDED, "--frames", 800, "--csv", csv, "--no-archive")
    verdict = referee("judge", fixed, csv)
    assert (verdict["arrived"], verdict["collisions"]) == (verdict["agents"], 0)


def test_without_foresight_crossing_walkers_waste_effort(throng):
    def effort(dynamic):
        flags = *FIELDS, *UNAIDED, "--set", f"fields.dynamic={dynamic}", "--no-archive"
        return throng.json("run", "crossing-1", *flags, "--frames", 2000)["effort"]

    assert effort("off") > 1.1 * effort("on")


@pytest.mark.parametrize("simd", INSTRUCTION_SETS)
def test_mixed_modules_all_arrive_and_replay_on_any_instruction_set(throng, simd):
    throng.write("mixed.json", MIXED)
    run = throng.json("run", "mixed.json", "--threads", 1)
    assert (run["arrived"], run["collisions"]) == (80, 0)
    assert throng.json("replay", run["run_id"], "--threads", 2, env=require(simd))["matches"]


def test_agents_keep_their_modules_through_the_proxy_and_its_replay(hosted):
    hosted.write("mixed.json", MIXED)
    created = hosted.json("create", "w", "mixed.json", "--lockstep")
    hosted("step", "w", "--frames", 500)
    assert "proxy" in hosted.fails("inspect", "--world", "w")

    with hosted.start("watch", "w", "--view=-30,-30,30,30") as watching:
        try:
            watching.stdout.readline()
            hosted("step", "w", "--frames", 150)
            for agent, module in (0, "fields"), (39, "fields"), (40, "hybrid"), (79, "hybrid"):
                sketch = hosted.json("inspect", "--world", "w", "--agent", agent)
                assert sketch["notes"]["steering"] == module
        finally:
            watching.terminate()
    assert hosted.json("step", "w", "--frames", 2000)["busy"] == 0
    hosted("close", "w")
    assert hosted.json("replay", created["run_id"])["matches"]


def test_the_lattice_is_the_one_asked_for_and_changes_the_walk(throng):
    def walk(*settings):
        flags = [flag for setting in settings for flag in ("--set", setting)]
        sketch = throng.json("inspect", "oncoming-1", *FIELDS, *flags)
        csv = throng("run", "oncoming-1", *FIELDS, *flags, "--csv", "-", "--no-archive").stdout
        return sketch["notes"]["lattice"], read_rows(csv)

    lattice, rows = walk("fields.rings=8", "fields.nodes=21", "fields.reach=3")
    assert lattice == "8 rings of 21 nodes, out to 3.9 m"
    assert rows != walk()[1]


@pytest.mark.parametrize(
    "setting",
    ["rings=5", "rings=21", "rings=8.5", "nodes=65", "nodes=32.5", "reach=0", "reach=nan"],
)
def test_a_parameter_out_of_range_is_refused_by_name(throng, setting):
    said = throng.fails("run", "simple-1", *FIELDS, "--set", f"fields.{setting}", "--no-archive")
    assert "fields." + setting.split("=")[0] in said
