"""throng path, and scenarios that are maps or come with one."""

import json
import math

import pytest

import cases
from harness import read_rows, shared

# The way from the top left to the top right leads under the wall.
MAP = "type octile\nheight 4\nwidth 7\nmap\n...@...\n...@...\n.......\n.......\n"
QUERIES = "version 1\n0\tmaps/gap.map\t7\t4\t0\t0\t6\t0\t7.65685\n"
AROUND_THE_WALL = 2 * math.hypot(2.5, 1.5) + 1


def test_a_path_bends_around_a_wall(throng):
    wall = throng.write("wall.xml", cases.case(cases.wall(-1, -3, 1, 9)))
    query = "path", wall, "--from=-5,0", "--to", "5,0", "--radius", 0.05
    (path,) = throng.json(*query)["paths"]
    assert path["reaches"] and (path["points"][0], path["points"][-1]) == ([-5, 0], [5, 0])
    assert 12 < path["length"] < 12.15
    lines = throng(*query, "--plot", "path.svg").stdout.splitlines()
    assert lines[0] == f"{path['length']:.3f} m" and len(lines) == 1 + len(path["points"])
    assert "<svg" in throng.read("path.svg")
    assert "inside" in throng.fails("path", wall, "--from", "0,0", "--to", "5,0")
    assert "--from and --to" in throng.fails("path", wall)


def test_a_path_to_an_unreachable_goal_ends_near_it_with_a_warning(throng):
    result = throng("path", "-", "--from=-3,0", "--to", "6,0", "--json", stdin=cases.WALLED_OFF)
    (path,) = json.loads(result.stdout)["paths"]
    assert not path["reaches"] and "unreachable" in result.stderr
    assert path["points"][-1] == pytest.approx([3.5, 0], abs=0.1)


def test_a_scen_file_finds_its_map_and_takes_a_cell_size(throng):
    throng.write("queries.scen", QUERIES)
    assert "--map names the file" in throng.fails("path", "queries.scen")
    throng.write("elsewhere.map", MAP)
    (named,) = throng.json("path", "queries.scen", "--map", "elsewhere.map")["paths"]
    assert AROUND_THE_WALL < named["length"] < named["reference_length"] == pytest.approx(7.65685)

    throng.write("gap.map", MAP)
    assert throng.json("path", "queries.scen")["paths"] == [named]
    (doubled,) = throng.json("path", "queries.scen", "--cell", 2)["paths"]
    assert doubled["length"] == pytest.approx(2 * named["length"], rel=0.03)

    result = throng.json("run", "queries.scen", "--cell", 2, "--csv", "out.csv")
    assert (result["arrived"], result["collisions"]) == (1, 0)
    assert read_rows(throng.read("out.csv"))[0, 0] == (1, 1)
    assert throng.json("replay", 1)["matches"]


def test_a_json_scenario_walks_in_the_wkt_area_that_it_names(throng):
    (throng.folder / "plans").mkdir()
    throng.write("plans/ell.wkt", "POLYGON ((0 0, 10 0, 10 10, 7 10, 7 3, 0 3, 0 0))")
    scenario = {"map": "plans/ell.wkt", "agents": [{"at": [1, 1.5], "goals": [[8.5, 9]]}]}
    result = throng.json("run", throng.write("ell.json", json.dumps(scenario)), "--csv", "out.csv")
    assert (result["arrived"], result["collisions"]) == (1, 0)
    assert all(x > 7 or y < 3 for x, y in read_rows(throng.read("out.csv")).values())


def test_a_scenario_can_be_mirrored_and_turned(throng):
    flags = "--mirror", "--turn", 1, "--frames", 0, "--csv", "-"
    assert read_rows(throng("run", "-", *flags, stdin=cases.PAIR).stdout)[0, 1] == (-1, -6)


def test_no_path_on_a_real_map_is_longer_than_its_reference(throng):
    queries = shared("maps/BigGameHunters.map.scen")
    paths = throng.json("path", queries)["paths"]
    assert len(paths) == len(queries.read_text().strip().splitlines()) - 1
    assert all(p["reaches"] and p["length"] <= p.get("reference_length", 0) + 0.001 for p in paths)
