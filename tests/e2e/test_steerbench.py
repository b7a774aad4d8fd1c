"""SteerSuite's own test cases, which are kept beside the checkout, as is an independent referee."""

import pytest

from harness import ROOT, SHARED, Cli, Daemon, means, referee, shared

CASES = sorted(path.name for path in (SHARED / "steerbench").glob("*.xml")) or ["simple-1.xml"]
SMALL = (ROOT / "tests/bench/steersuite-small.txt").read_text().split()
MODULES = "hybrid", "fields", "learned"
FRAME_LIMIT = 3000  # 150 s
REFEREED = ["oncoming-groups", "crossing-1", "4-way-confusion", "hallway-two-way"]


@pytest.fixture(scope="module")
def throng(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steerbench")
    with Daemon(folder / "runs.db") as daemon:
        yield Cli(folder).at(daemon)


@pytest.mark.parametrize("name", CASES)
def test_every_case_loads_and_runs(throng, name):
    case = shared(f"steerbench/{name}")
    large = "<agentRegion" in case.read_text() or case.stat().st_size > 50_000
    frames = 20 if large else 3000
    result = throng.json("run", case, "--frames", frames, "--no-archive")
    assert result["agents"] > 0 and result["energy"] > 0
    assert result["frames"] == frames or result["arrived"] == result["agents"]


def test_the_list_of_small_cases_has_42():
    assert len(set(SMALL)) == len(SMALL) == 42


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("name", SMALL)
def test_in_each_small_case_everyone_arrives_and_no_one_collides(throng, name, module):
    """The scorer sees only the case and the positions, and not the world's own counts."""
    case, csv = shared(f"steerbench/{name}.xml"), throng.folder / "small.csv"
    throng("run", case, "--steering", module, "--frames", FRAME_LIMIT, "--csv", csv, "--no-archive")
    score = throng.json("score", csv, "--scenario", case)
    assert score["passed"], score["failure"]
    assert score["arrived"] == score["agents"] == case.read_text().count("<agent>")
    assert score["collisions"] == 0


@pytest.mark.parametrize("name", REFEREED)
def test_the_referee_finds_all_arrived_without_collision_and_the_same_figures(throng, name):
    fixed, csv = throng.folder / "fixed.xml", throng.folder / "out.csv"
    referee("fix", shared(f"steerbench/{name}.xml"), fixed)
    result = throng.json("run", fixed, "--csv", csv, "--no-archive")
    verdict = referee("judge", fixed, csv)
    assert verdict["arrived"] == verdict["agents"] == result["arrived"]
    assert verdict["collisions"] == result["collisions"] == 0
    assert means(result) == pytest.approx(means(verdict), rel=0.005)
