"""Help, mistakes, signals, pipes and terminals."""

import os
import pty
import re
import signal
import socket
from pathlib import Path

import pytest

import cases
from harness import PATIENCE, ROOT, read_rows, wait_until

FOR_EVER = "run", "endless.xml", "--frames", 10**12, "--threads", 1


@pytest.fixture(autouse=True)
def endless(throng):
    throng.write("endless.xml", cases.ENDLESS)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def private_daemon_of(process):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if stat.read_text().rsplit(")", 1)[1].split()[1] == str(process.pid):
                return int(stat.parent.name)
        except (FileNotFoundError, ProcessLookupError):
            continue
    raise AssertionError("it has no child")


def test_every_command_has_help_and_the_manual_names_every_flag(throng):
    manual = (ROOT / "docs/cli.md").read_text()
    commands = re.findall(r"^  (\w+) ", throng("--help").stdout, re.M)
    assert {"run", "create", "watch", "runs", "export", "replay"} <= set(commands)
    for command in commands:
        text = throng(command, "--help").stdout
        assert text == throng("help", command).stdout and f"Usage: throng {command} " in text
        assert f"`{command}" in manual
        assert [f for f in re.findall(r"^  (--[\w-]+)", text, re.M) if f"`{f}" not in manual] == []
    assert re.fullmatch(r"throng \d+\.\d+\.\d+\n", throng("--version").stdout)


@pytest.mark.parametrize("line, advice", [
    ("", "Usage: throng COMMAND"),
    ("rnu demo", 'did you mean "run"?'),
    ("exprot 1", 'did you mean "export"?'),
    ("pirouette", "see `throng --help`"),
    ("run", "needs SCENARIO"),
    ("run demo extra", '"extra"'),
    ("run demo --fames=3", "did you mean --frames?"),
    ("run demo --frames", "--frames: missing argument"),
    ("run demo --csv --json", "--csv needs a value"),
    ("run demo --frames -1", "not a whole number"),
    ("run demo --seed 1.5", "not a whole number"),
    ("run demo --threads 0", "from 1 to"),
    ("run demo --guard maybe", "on|off"),
    ("run demo --set fast", "NAME=VALUE"),
    ("run demo --view=0,0,1", "X0,Y0,X1,Y1"),
    ("run demo --view=0,0,1,nan", "X0,Y0,X1,Y1"),
])
def test_a_mistaken_line_exits_with_2_and_advice(throng, line, advice):
    assert advice in throng.fails(*line.split(), status=2)


def test_a_mistaken_scenario_gets_the_nearest_name_or_the_file_s_error(throng):
    assert "did you mean demo?" in throng.fails("run", "dmeo")
    assert "cannot read lost.xml: No such file" in throng.fails("run", "lost.xml")
    assert "Is a directory" in throng.fails("run", ".")


def test_it_says_what_to_do_when_no_daemon_answers(throng):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = "127.0.0.1:%d" % deaf.getsockname()[1]
        said = throng.fails("worlds", "--server", address)
    assert f"no daemon answers at {address}" in said and f"throngd --listen {address}" in said


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_private_daemon_outlives_the_command_and_its_run_is_kept(throng, how):
    with throng.start(*FOR_EVER, "--csv", "out.csv", start_new_session=True) as process:
        output = throng.folder / "out.csv"
        wait_until(lambda: output.exists() and output.stat().st_size > 0)
        daemon = private_daemon_of(process)
        os.killpg(process.pid, how)
        process.communicate(timeout=PATIENCE)
    assert process.returncode == -how
    wait_until(lambda: not is_alive(daemon))
    (run,) = throng.json("runs")
    assert run["status"] == "stopped"
    if how in (signal.SIGINT, signal.SIGTERM):
        assert max(read_rows(throng.read("out.csv")))[0] == run["frames"]


def test_a_closed_pipe_ends_a_run_quietly_and_frees_its_world(hosted):
    with hosted.start(*FOR_EVER, "--csv", "-", restore_signals=False) as process:
        assert process.stdout.readline() == "frame,id,x,y\n"
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == -signal.SIGPIPE
    wait_until(lambda: hosted.json("worlds") == [])


def test_a_terminal_gets_a_progress_line_that_is_erased_in_the_end(throng):
    screen, terminal = pty.openpty()
    with throng.start(*FOR_EVER, "--no-archive", stderr=terminal, env={"TERM": "xterm"}) as process:
        shown = b""
        while b"agents done, frame" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"\r\033[Kthrong: warning: interrupted" in shown
