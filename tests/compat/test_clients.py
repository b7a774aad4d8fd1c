"""Programs that were written for a release work with today's daemon, library and packages."""

import re
import shutil
import subprocess
import sys

import pytest

import conversation
import recorded
import wire
from checkout import ENVIRONMENT, PATIENCE, run


@pytest.fixture
def examples(release, tmp_path):
    """A folder of the release's examples, under their own names."""
    for file in (release / "examples").iterdir():
        shutil.copy(file, tmp_path / file.stem)
    return tmp_path


@pytest.fixture
def daemon(today):
    with today.daemon() as running:
        yield running


def compile_example(today, examples, name):
    """With the released header, for today's library."""
    run("cc", "-I.", f"{name}.c", f"-L{today.lib}", f"-Wl,-rpath,{today.lib}", "-lthrong",
        "-o", name, cwd=examples)
    return examples / name


def test_the_c_example_brings_both_agents_to_their_goals(today, examples, daemon):
    printed = run(compile_example(today, examples, "example"), daemon.address)
    assert sorted(re.findall(r"agent (\d) arrived", printed)) == ["0", "1"]


def test_the_c_game_walks_its_player(today, examples, daemon):
    command = ["timeout", str(PATIENCE), compile_example(today, examples, "game"), daemon.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                          bufsize=1, env=ENVIRONMENT) as game:
        game.stdin.write("a\n")  # away from the crowd, from 40 m to go
        assert any(re.search(r"41\.\d m to go", line) for line in game.stdout)
        game.communicate("q")
    assert game.returncode == 0


def test_the_python_examples_run(today, examples, daemon):
    programs = sorted(examples.glob("*.py"))
    assert programs
    for program in programs:  # they hold their own assertions
        run(sys.executable, program, PYTHONPATH=str(today.python_site),
            THRONG_SERVER=daemon.address)


def test_the_typescript_example_brings_both_agents_to_their_goal(today, examples, daemon):
    (examples / "node_modules").symlink_to(today.npm_package.parent)
    (examples / "package.json").write_text('{"type": "module"}')
    printed = run("node", examples / "typescript-1.js", daemon.address)
    rows = [tuple(map(float, line.split())) for line in printed.splitlines()]
    assert [agent for agent, x, y in rows if abs(x - 5) < 2.5 and abs(y) < 2.5] == [0, 1]


def outcome(record):
    """A reply's kind, or its error's code."""
    ((kind, body),) = record["reply"].items()
    return record["request"], body["code"] if kind == "error" else kind


def test_the_recorded_conversation_makes_every_request(release, descriptors):
    records = recorded.load(release / "conversation.json")
    answered = {name for record in records if "error" not in record.get("reply", {})
                for name in record.get("request", ())}
    requests = wire.message_class(descriptors, "Request").DESCRIPTOR.oneofs_by_name["body"].fields
    assert answered | {"hello"} == {field.name for field in requests}


def test_an_old_clients_requests_get_the_replies_that_they_got(today, release, descriptors):
    records = recorded.load(release / "conversation.json")
    calls = [record for record in records if "request" in record]
    now = conversation.hold(today, descriptors, [call["request"] for call in calls])
    assert list(map(outcome, now[:len(calls)])) == list(map(outcome, calls))
    if release.name in recorded.SAME_SIMULATION:
        assert len(now) == len(records)
        assert [f"line {number} of conversation.json: {difference}"
                for number, pair in enumerate(zip(records, now), 2)
                for difference in recorded.differences(*pair)] == []
