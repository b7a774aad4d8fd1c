"""throng score, run --metrics, bench and scenarios."""

import json

import pytest

import cases
from harness import means, referee, shared

SETTING, VALUES = "steer.schedule", ("static", "adaptive")


def test_a_simple_csv_gets_the_figures_that_arithmetic_gives(throng):
    """Two agents walk through each other for 4 s, at 1 m/s."""
    rows = (f"{f},0,{f / 20 - 2},0\n{f},1,{2 - f / 20},0.5\n" for f in range(81))
    csv = "frame,id,x,y\n" + "".join(rows)
    result = throng.json("score", "-", stdin=csv)
    expected = dict(collisions=1, time=4, energy=40, effort=4 * 3.49, velocity_change=0, score=94)
    assert means(result) == pytest.approx(expected, abs=0.01)
    assert result["metrics"]["distance"] == pytest.approx({"unit": "m", "mean": 4, "max": 4})
    assert throng.json("score", "-", "--radius", 0.2, stdin=csv)["collisions"] == 0
    assert throng.json("score", "-", "--frame-seconds", 0.1, stdin=csv)["time"] == pytest.approx(8)


def test_a_run_scores_the_same_live_stored_and_from_its_files(throng):
    pair = throng.write("pair.xml", cases.PAIR)
    live = throng.json("run", pair, "--per-agent", "--csv", "out.csv", "--rec", "out.rec")
    assert live["passed"] and live["weighted_score"] == pytest.approx(live["score"], rel=1e-4)
    times = [agent["metrics"]["time"] for agent in live["per_agent"]]
    assert times == pytest.approx(live["arrival_times"])
    assert throng.json("run", pair, "--metrics")["metrics"] == live["metrics"]
    for source in ("out.rec",), ("out.csv", "--scenario", pair), ("--run", 1):
        scored = throng.json("score", *source)
        assert (scored["scenario"], scored["arrived"], scored["passed"]) == ("pair", 2, True)
        assert means(scored) == pytest.approx(means(live), rel=1e-4)
    text = throng("score", "out.rec", "--per-agent").stdout
    assert "2 of 2 agents arrived" in text and all(name in text for name in live["metrics"])


def test_agents_that_were_cut_short_have_not_arrived_in_any_file(throng):
    pair = throng.write("pair.xml", cases.PAIR)
    throng("run", pair, "--frames", 40, "--csv", "out.csv", "--rec", "out.rec")
    for source in ("out.rec",), ("out.csv", "--scenario", pair):
        scored = throng.json("score", *source)
        assert (scored["arrived"], scored["passed"], scored["weighted_score"]) == (0, False, None)


def test_a_file_that_is_not_a_trajectory_is_refused_with_its_line(throng):
    throng.write("bad.csv", "frame,id,x,y\n0,0,1,2\n1,0,one,2\n")
    said = throng.fails("score", "bad.csv")
    assert "bad.csv" in said and "3" in said and "one" in said
    assert "either a FILE or --run" in throng.fails("score")


def test_score_agrees_with_the_referee_on_a_recording_by_steersuite(throng):
    recording = shared("steerbench/doorway-two-way.rec")
    verdict = referee("judge", shared("steerbench/doorway-two-way.xml"), recording)
    assert means(throng.json("score", recording)) == pytest.approx(means(verdict), rel=0.005)


def test_score_agrees_with_the_referee_on_a_crowd_that_collides(throng):
    crowd = throng.write("crowd.xml", cases.case(*cases.blocks(8, 6)))
    throng("run", crowd, "--guard", "off", "--frames", 300, "--rec", "out.rec", "--no-archive")
    fatter = throng.write("fatter.xml", throng.read(crowd).replace("<radius>0.5", "<radius>0.7"))
    throng("run", crowd, "--frames", 300, "--csv", "out.csv", "--no-archive")
    for case, file in (crowd, "out.rec"), (fatter, "out.csv"):
        verdict = referee("judge", throng.folder / case, throng.folder / file)
        scored = throng.json("score", file, "--scenario", case)
        assert means(scored) == pytest.approx(means(verdict), rel=0.005)
    assert verdict["collisions"] > 0


def test_bench_runs_the_listed_cases_and_sums_their_means(throng):
    small = [s["name"] for s in throng.json("scenarios") if s["category"] == "small"]
    assert len(small) >= 38 and small[0] in throng("scenarios").stdout
    bench = throng.json("bench", "--only", "small", "--frames", 20)
    assert [row["case"] for row in bench["cases"]] == small
    (total,) = bench["variants"]
    for key, value in means(total).items():
        assert value == pytest.approx(sum(row[key] for row in bench["cases"]))
    assert total["passed"] == sum(row["passed"] for row in bench["cases"])
    assert list(throng.folder.iterdir()) == []
    assert "no case matches" in throng.fails("bench", "--only", "nothing*")


def test_bench_compares_variants_on_a_folder_and_survives_a_broken_case(throng):
    throng.write("a.xml", cases.PAIR)
    throng.write("b.xml", "<SteerBenchTestCase>")
    throng.write("c.xml", cases.case(*cases.ring(12, 12)))
    flags = "--set", f"{SETTING}={','.join(VALUES)}"
    result = throng("bench", ".", *flags, "--json", status=1)
    assert "b.xml" in result.stderr
    bench = json.loads(result.stdout)
    assert [v["settings"] for v in bench["variants"]] == [[f"{SETTING}={v}"] for v in VALUES]
    rows = {(row["case"], row["variant"]): row["checksum"] for row in bench["cases"]}
    assert list(rows) == [("a.xml", 0), ("a.xml", 1), ("c.xml", 0), ("c.xml", 1)]
    alone = throng.json("run", "c.xml", "--set", f"{SETTING}={VALUES[1]}")
    assert rows["c.xml", 0] != rows["c.xml", 1] == alone["checksum"]

    table = throng("bench", ".", "--only", "a", *flags).stdout.splitlines()
    assert [line.split()[:3] for line in table[1:]] == [
        [name, f"{SETTING}={value}", "2/2"] for name in ("a.xml", "total") for value in VALUES]
    assert throng.fails("bench", "--set", f"{SETTING}=static,wrong").count("throng:") == 1


def test_bench_runs_every_combination_of_module_and_setting(throng):
    flags = "--steering", "hybrid,fields", "--set", f"{SETTING}={','.join(VALUES)}"
    bench = throng.json("bench", "--only", "crossing-1", *flags)
    assert [(v["steering"], *v["settings"]) for v in bench["variants"]] == [
        (module, f"{SETTING}={value}") for value in VALUES for module in ("hybrid", "fields")]
    assert bench["cases"][0]["checksum"] != bench["cases"][1]["checksum"]
