"""Follows a page of the manual as a reader would: its `sh` and `python` blocks, in order, in one
shell. The tables here are every way in which that differs from what the page says."""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import cases
from broker import Broker, certify, issue_credentials
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]

NOT_RUN = {
    "tests/run": "it is what runs this test",
    "clients/web/check lint": ".ci/run runs it",
    "clients/web/check test": "tests/run runs it",
    "npm install git+file:///path/to/throng": "clients/web/test/package.test.js runs it",
    "npm install --ignore-scripts && npm pack": "clients/web/test/package.test.js runs it",
    "sudo systemctl enable --now throngd": "it needs systemd, and would change the machine",
    "podman build -f deploy/Containerfile -t throng .": "it needs an engine and a registry",
    "podman run --network host -v throng:/var/lib/throng throng": "it needs that image",
}

# Each is a pattern and its replacement, and all that match a command apply, in order.
CHANGES = [
    # Free ports of loopback, and the test's own folder. `serve` sets $addresses.
    (r"^deploy/start$", r'\g<0> --listen 127.0.0.1:0 --db "$PWD/throng.db"'),
    (r"^deploy/cluster \d+", r"\g<0> --port 0"),
    (r"^throngd\b(?!.*--listen)", "throngd --listen 127.0.0.1:0"),
    (r"--listen 127\.0\.0\.1:7470", "--listen 127.0.0.1:0"),
    (r"--listen 0\.0\.0\.0:7470", "--listen 127.0.0.1:0 --require-tokens"),
    (r"game\.example:7470", "localhost:${addresses[0]##*:}"),
    (r"(?s)^python - (<<'END')(?=.*7470)", r'sed "s/7470/${addresses[0]##*:}/" \1 | python -'),
    (r"127\.0\.0\.1:748(\d)", r"${addresses[\1]}"),
    (r"tls://nats\.example\.org:4222", "$broker --nats-ca chain.pem"),
    (r"/(run|var/lib)/throng/", "./"),
    (r"~/\.local", '"$PWD/prefix"'),
    # Less work.
    (r"^throng bench\b(?!.*cases/).*", r"\g<0> --frames 3"),
    (r"^throng submit crowded-door .*", r"\g<0> --frames 20"),
    (r"^throng watch .*", r"\g<0> --frames 1"),
    (r"^throng-train all\b.*", r"\g<0> --drills 1 --rounds 0 --trees 1"),
    # Only the flags are checked. ctest runs the benchmarks at a small size.
    (r"^tests/bench/run\b(.*)", r"benchmark\1 --help"),
    (r"^ctest .*", r"\g<0> --show-only | grep 'Test *#'"),
    (r"-m pytest tests/e2e .*", r"\g<0> --collect-only"),
    (r"^sudo apt install", "apt-get --simulate install"),
    # With the packages that Debian has installed.
    (r"^pip install", "python -m pip install --no-build-isolation --no-deps --no-index -t ."),
]

# What a page takes for granted, besides the files of `furnish`.
GIVEN = {
    "docs/archive.md": ["throng run crossing-1"],
    "docs/cli.md": ["throngd --db hosted.db",
                    "throng run hall.xml --rec doorway-two-way.rec --csv other-simulator.csv",
                    "throng create plaza open-20 --detail full"],
    "docs/inspect.md": ["throngd", "throng create plaza open-20 --detail full"],
    "docs/learned.md": [f"cp {shlex.quote(str(ROOT))}/server/engine/steer/learned/default.model "
                        "mine.model"],
    "docs/metrics.md": ["throng run door.json --rec theirs.rec --csv theirs.csv"],
    "docs/multiplayer.md": ["export THRONG_CA=chain.pem"],
    "docs/protocol.md": ["throngd"],
    "docs/proxy.md": ["throngd", "throng create town town-100"],
    "docs/python.md": ["throngd"],
}

SERVER = re.compile(r"(throngd|deploy/cluster|deploy/start)(?! --build-only)\b")


def blocks(page):
    """Each fenced block, as its language and its text."""
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", (ROOT / page).read_text(), re.M | re.S)


def split_commands(script):
    """Without comments. One goes on past a line that ends in a backslash or inside quotes."""
    quoted = r"""'[^']*'|"(?:\\.|[^"\\])*"|\\."""
    script = re.sub(rf"({quoted})|(?<!\S)#[^\n]*", lambda match: match[1] or "", script, flags=re.S)
    found = re.findall(rf"(?:{quoted}|[^\n])+", script, re.S)
    return [command.strip() for command in found if command.strip()]


def commands(page):
    """Those of its blocks, then the benchmarks that its sentences give as a figure's method."""
    found = []
    for language, text in blocks(page):
        if language == "sh":
            found += split_commands(text)
        elif language == "python":
            found.append(f"python - <<'END'\n{text}END")
    return found + re.findall(r"`(tests/bench/run[^`\[]*)`", (ROOT / page).read_text())


def adapt(command):
    for pattern, replacement in CHANGES:
        command = re.sub(pattern, replacement, command)
    return f"serve {command.removesuffix('&')}" if SERVER.match(command) else command


def furnish(folder):
    """A checkout that has been built, and the files that the pages call the reader's own."""
    for name in "build", "deploy", "tests":
        (folder / name).symlink_to(ROOT / name)
    for name in "proto", "clients/python":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("build"))
    (folder / "cases").mkdir()
    crowd = """{"obstacles": [{"box": [-1, 1, 1, 9]}, {"box": [-1, -9, 1, -1]}], "agents": [
        {"count": 12, "region": [-9, -4, -3, 4], "goals": [{"seek_box": [5, -5, 7, 5]}]}]}"""
    files = {
        "hall.xml": cases.PAIR, "cases/hall.xml": cases.PAIR,
        "door.json": crowd, "station.json": crowd,
        "arena.map": "type octile\nheight 48\nwidth 48\nmap\n" + ("." * 48 + "\n") * 48,
        "arena.map.scen": "version 1\n0\tarena.map\t48\t48\t3\t4\t13\t4\t10\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text)


def start_broker(folder):
    accounts, credentials = issue_credentials(folder)
    credentials.rename(folder / "throng.creds")
    return Broker(folder, accounts + f"""
        authorization {{ timeout: {PATIENCE} }}
        tls {{ cert_file: "{folder}/chain.pem", key_file: "{folder}/key.pem"
               timeout: {PATIENCE} }}""", "127.0.0.1")


def run_script(script, folder, **variables):
    prelude = shlex.quote(str(Path(__file__).with_name("guides.bash")))
    env = ENVIRONMENT | {"PATH": f"{BIN}:{ENVIRONMENT['PATH']}", "THRONG_BIN": str(BIN)} | variables
    with (folder / "printed").open("w") as out, (folder / "trace").open("w") as trace:
        shell = subprocess.Popen(["bash", "-c", f"source {prelude}\n{script}"], cwd=folder, env=env,
                                 stdin=subprocess.DEVNULL, stdout=out, stderr=trace,
                                 start_new_session=True)
    with contextlib.suppress(subprocess.TimeoutExpired):
        shell.wait(5 * PATIENCE)
    if shell.returncode is None:
        os.killpg(shell.pid, signal.SIGTERM)
    assert shell.wait() == 0, (folder / "trace").read_text()[-3000:]


def follow(page, folder):
    """Leaves what the commands wrote in the folder, and their output in its file `printed`."""
    lines = [adapt(line) for line in GIVEN.get(page, []) + commands(page) if line not in NOT_RUN]
    script = "\n".join(lines)
    furnish(folder)
    if "chain.pem" in script:
        certify(folder, "chain", "localhost")[1].rename(folder / "key.pem")
    with contextlib.ExitStack() as cleanup:
        variables = {}
        if "$broker" in script:
            broker = start_broker(folder)
            cleanup.callback(broker.kill)
            variables["broker"] = f"tls://localhost:{broker.port}"
        run_script(script, folder, **variables)
