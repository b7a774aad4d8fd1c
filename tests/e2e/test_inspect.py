"""throng inspect."""

import pytest

CROSSING = "inspect", "crossing-1", "--frame", 80
FIELDS = ["static", "dynamic", "velocity", "relative_velocity", "local_dynamic", "traversability"]
AFFORDANCES = ["dynamic_chosen", "spatial", "speed", "direction"]


def test_a_fields_agent_gives_six_fields_and_its_affordances(throng):
    sketch = throng.json(*CROSSING, "--steering", "fields", "--agent", 1)
    assert (sketch["agent"], sketch["frame"], sketch["notes"]["steering"]) == (1, 80, "fields")
    layers = {layer["name"]: layer for layer in sketch["layers"]}
    assert list(layers) == ["scene", *FIELDS, *AFFORDANCES]
    assert any(mark["ink"] == "value" and mark["value"] > 0 for mark in layers["dynamic"]["marks"])
    for name in "speed", "direction":
        (chosen,) = (bar for bar in layers[name]["bars"] if bar["chosen"])
        assert chosen["value"] == max(bar["value"] for bar in layers[name]["bars"])
    assert len(layers["direction"]["bars"]) == 48
    assert not (throng.folder / "throng.db").exists()


@pytest.mark.parametrize("module, note", [
    ("hybrid", "state"), ("fields", "state"), ("learned", "next step")])
def test_it_prints_the_notes_and_draws_png_and_svg(throng, module, note):
    said = throng(*CROSSING, "--steering", module, "--plot", "why.png").stdout
    assert "agent 0 at frame 80" in said and module in said and note in said
    assert (throng.folder / "why.png").read_bytes().startswith(b"\x89PNG")
    throng(*CROSSING, "--steering", module, "--plot", "why.svg")
    assert throng.read("why.svg").count("<path") > 50


def test_looking_into_a_hosted_world_shows_what_its_scenario_does_and_changes_nothing(hosted):
    flags = "crossing-1", "--steering", "fields"
    run = hosted.json("create", "w", *flags, "--lockstep", "--detail", "full")["run_id"]
    hosted("step", "w", "--frames", 80)
    assert hosted.json("inspect", "--world", "w") == hosted.json("inspect", *flags, "--frame", 80)
    hosted("step", "w", "--frames", 80)
    hosted("close", "w")
    assert hosted.json("replay", run)["matches"]


def test_what_cannot_be_shown_is_refused_and_an_old_picture_is_kept(throng):
    throng.write("old.png", "old")
    assert "no agent 2" in throng.fails(*CROSSING, "--agent", 2, "--plot", "old.png")
    assert throng.read("old.png") == "old"
    assert "has left" in throng.fails("inspect", "crossing-1", "--frame", 5000)
    assert ".png or .svg" in throng.fails(*CROSSING, "--plot", "why.gif")
    assert "SCENARIO" in throng.fails("inspect")
    assert "standard output" in throng.fails(*CROSSING, "--plot", "-", "--json")


def test_a_hosted_world_must_exist_and_has_no_other_frame(hosted):
    assert "nowhere" in hosted.fails("inspect", "--world", "nowhere")
    assert "--frame" in hosted.fails("inspect", "--world", "nowhere", "--frame", 3)
