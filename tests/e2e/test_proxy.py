"""The agents that no one sees: watching them from afar, paths among them, and their calibration."""

import csv
import io
import json

import pytest

from harness import read_rows
from protocol import Refused, box

DOOR = json.dumps({
    "obstacles": [{"box": [0, 0.6, 0.3, 30]}, {"box": [0, -30, 0.3, -0.6]}],
    "defaults": {"radius": 0.22, "speed": 1.3},
    "agents": [{"count": 40, "region": [-7, -4, -1, 4], "goals": [{"seek_box": [5, -4, 6, 4]}]}],
})


def test_watching_from_afar_shows_the_unseen_and_changes_nothing(hosted, client):
    for name in "watched", "alone":
        hosted("create", name, "town-300", "--lockstep")
    client.call(subscribe={"world": "watched", "view": box(0, -99, 99, 99), "afar": True})
    for name in "watched", "alone":
        assert client.step(name, 40).steered == 0

    everyone = read_rows(hosted("watch", "alone", "--frames", 1, "--csv", "-").stdout)
    east = {agent for (_, agent), (x, _) in everyone.items() if x >= 0}
    afar = hosted("watch", "watched", "--view=0,-99,99,99", "--afar", "--frames", 1, "--csv", "-")
    assert 100 < len(east) < 200 and {agent for _, agent in read_rows(afar.stdout)} == east
    assert len(client.frames) == 41
    assert len({client.call(get_results={"world": n}).checksum for n in ("watched", "alone")}) == 1


def test_a_density_counts_every_agent_in_its_cell_seen_or_not(hosted, client):
    hosted("create", "w", "town-300", "--lockstep")
    client.call(subscribe={"world": "w", "view": box(-10, -10, 10, 10)})
    assert 0 < client.step("w", 20).steered < 300

    watch = "watch", "w", "--frames", 1
    rows = read_rows(hosted(*watch, "--precision", 0.0001, "--csv", "-").stdout)
    expected = {}
    for x, y in rows.values():
        centre = x // 25 * 25 + 12.5, y // 25 * 25 + 12.5
        expected[centre] = expected.get(centre, 0) + 1
    out = hosted(*watch, "--view=-75,-75,60,60", "--density", 25, "--csv", "-").stdout
    cells = csv.DictReader(io.StringIO(out))
    assert {(float(c["x"]), float(c["y"])): int(c["count"]) for c in cells} == expected
    assert hosted(*watch, "--density", 500).stdout.startswith("frame 20: 300 in 1 by 1 cells")


def test_a_density_that_is_too_fine_is_refused_when_set_or_moved(client):
    client.create("w")
    request = {"world": "w", "view": box(0, 0, 10, 10)}
    for cell in -1, 0.001, float("nan"):
        with pytest.raises(Refused, match="cell must be"):
            client.call(subscribe={**request, "density_cell": cell})
    made = client.call(subscribe={**request, "density_cell": 1}).subscription
    with pytest.raises(Refused, match="the limit is"):
        client.call(move_view={"world": "w", "subscription": made, "view": box(0, 0, 5000, 5000)})


def test_a_path_in_a_world_goes_round_what_has_been_added_since(hosted, client):
    client.create("w")
    query = "path", "--world", "w", "--from=-5,0", "--to=5,0", "--radius", 0.37
    assert hosted.json(*query)["paths"][0]["length"] == 10
    client.apply("w", add_obstacle={"radius": 2})
    assert 11 < hosted.json(*query)["paths"][0]["length"] < 11.6
    hosted(*query, "--plot", "path.svg")
    assert "<svg" in hosted.read("path.svg")
    assert "SCENARIO or --world" in hosted.fails("path")


def test_a_calibration_mends_a_wrong_model_and_replay_keeps_it(throng):
    door = throng.write("door.json", DOOR)
    wrong = "--set", "proxy.door_flow=0.6"
    fit = throng.json("calibrate", door, *wrong, "--out", "door.txt")
    assert fit["journeys"] == 40 and fit["before"]["mean"] > 1.33 * fit["full_mean"]
    assert fit["after"]["mean"] == pytest.approx(fit["full_mean"], rel=0.05)

    run = throng.json("run", door, "--detail", "proxy", "--settings", "door.txt")
    assert sum(run["arrival_times"]) / 40 == pytest.approx(fit["after"]["mean"], rel=1e-4)
    assert throng.json("replay", run["run_id"])["matches"]


def test_a_calibration_needs_journeys_that_end(throng):
    assert "no agent arrives" in throng.fails("calibrate", "wander-town-20", "--frames", 50)
    assert "more than the 20000" in throng.fails("calibrate", "open-20001")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_settings_file_reads_the_same_however_it_is_saved(throng, encoding):
    run = "run", "crowded-door", "--detail", "proxy", "--no-archive"
    text = "# a slow door\r\n\r\n  Proxy.Door_Flow = 0.1  # by hand\r\n"
    (throng.folder / "slow.txt").write_bytes(text.encode(encoding))
    expected = throng.json(*run, "--set", "proxy.door_flow=0.1")["checksum"]
    assert throng.json(*run, "--settings", "slow.txt")["checksum"] == expected
    assert throng.json(*run)["checksum"] != expected


def test_a_bad_line_of_a_settings_file_is_named(throng):
    bad = throng.write("bad.txt", "proxy.margin=5\nproxy.margin\n")
    assert "bad.txt:2" in throng.fails("run", "demo", "--settings", bad, status=2)
