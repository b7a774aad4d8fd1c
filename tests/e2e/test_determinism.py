"""Scenario and seed fix every bit of a run, whatever computes it."""

from pathlib import Path

import pytest

import cases
from harness import Cli

INSTRUCTION_SETS = {
    "baseline": set(),
    "avx2": {"avx2"},
    "avx512": {"avx512f", "avx512dq", "avx512vl"},
}

# Enough agents to be split over threads, meeting each other and walls.
CROWD = cases.case(cases.wall(-1, -6, 1, -2), cases.wall(-1, 3, 1, 9), *cases.blocks(40, 15))
RUN = "run", "crowd.xml", "--frames", 160


def require(simd):
    if not INSTRUCTION_SETS[simd] <= set(Path("/proc/cpuinfo").read_text().split()):
        pytest.skip(f"this processor has no {simd}")
    return {"THRONG_SIMD": simd}


@pytest.fixture(scope="module")
def throng(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("determinism"))
    cli.write("crowd.xml", CROWD)
    return cli


@pytest.fixture(scope="module")
def reference(throng):
    return throng.json(*RUN, "--threads", 1, env={"THRONG_SIMD": "baseline"})


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("simd", INSTRUCTION_SETS)
def test_threads_and_instruction_sets_give_one_checksum(throng, reference, simd, threads):
    result = throng.json(*RUN, "--no-archive", "--threads", threads, env=require(simd))
    varying = {"run_id": None, "step_seconds": None}
    assert result | varying == reference | varying


@pytest.mark.parametrize("simd", INSTRUCTION_SETS)
def test_a_replay_gives_the_stored_checksum(throng, reference, simd):
    replay = throng.json("replay", reference["run_id"], "--threads", 2, env=require(simd))
    assert replay["matches"]
    assert (replay["checksum"], replay["frames"]) == (reference["checksum"], 160)


def test_an_unknown_instruction_set_is_refused_rather_than_ignored(throng):
    assert "sse9" in throng.fails(*RUN, env={"THRONG_SIMD": "sse9"})


def test_the_checksum_notices_a_millimetre_a_frame_and_a_seed(throng):
    def checksum(x=-6, frames=50):
        scenario = cases.case(cases.agent((x, 0), (6, 0)))
        return throng.json("run", "-", "--frames", frames, stdin=scenario)["checksum"]

    assert len({checksum(), checksum(x=-6.001), checksum(frames=51)}) == 3
    seeded = [throng.json("run", "open-50", "--seed", seed, "--frames", 5, "--no-archive")
              for seed in (1, 2, 1)]
    assert seeded[0]["checksum"] == seeded[2]["checksum"] != seeded[1]["checksum"]


def test_writing_trajectories_does_not_change_a_run(throng, reference):
    assert throng.json(*RUN, "--csv", "/dev/null")["checksum"] == reference["checksum"]
