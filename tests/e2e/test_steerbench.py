"""SteerSuite's own test cases, judged by the referee. Both are kept beside the checkout."""

import pytest

from harness import SHARED, Cli, Daemon, means, referee, shared

CASES = sorted(path.name for path in (SHARED / "steerbench").glob("*.xml")) or ["simple-1.xml"]
JUDGED = ["oncoming-groups", "crossing-1", "4-way-confusion", "hallway-two-way"]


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


@pytest.mark.parametrize("name", JUDGED)
def test_the_referee_finds_all_arrived_without_collision_and_the_same_figures(throng, name):
    fixed, csv = throng.folder / "fixed.xml", throng.folder / "out.csv"
    referee("fix", shared(f"steerbench/{name}.xml"), fixed)
    result = throng.json("run", fixed, "--csv", csv, "--no-archive")
    verdict = referee("judge", fixed, csv)
    assert verdict["arrived"] == verdict["agents"] == result["arrived"]
    assert verdict["collisions"] == result["collisions"] == 0
    assert means(result) == pytest.approx(means(verdict), rel=0.005)
