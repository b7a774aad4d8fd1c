"""Starts the built programs. Binaries come from $THRONG_BIN, by default build/bin."""

import csv
import io
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("THRONG_BIN", ROOT / "build/bin")).resolve()
SHARED = ROOT.parent / "shared"
PATIENCE = 120  # seconds; only a hang takes this long
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("THRONG_")}

# A sanitizer's usual status of 1 would pass for an expected failure.
for sanitizer in "ASAN_OPTIONS", "UBSAN_OPTIONS", "LSAN_OPTIONS":
    ENVIRONMENT[sanitizer] = os.environ.get(sanitizer, "") + ":exitcode=99"
ENVIRONMENT["LSAN_OPTIONS"] += f":print_suppressions=0:suppressions='{ROOT}/tests/e2e/leaks.supp'"

# Under nohup or `&` some signals are ignored, and children would inherit that. A handler that does
# nothing keeps the suite as deaf, and leaves a child with the default.
STOPS = signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM
for stop in STOPS:
    if signal.getsignal(stop) == signal.SIG_IGN:
        signal.signal(stop, lambda *_: None)
signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPS)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is not beside the checkout")
    return SHARED / name


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def means(result):
    keys = "collisions", "time", "energy", "effort", "velocity_change", "score"
    return {key: result[key] for key in keys}


def read_rows(text):
    """A trajectory CSV as {(frame, id): (x, y)}."""
    return {
        (int(row["frame"]), int(row["id"])): (float(row["x"]), float(row["y"]))
        for row in csv.DictReader(io.StringIO(text))
    }


class Cli:
    """The `throng` command, in a folder of its own."""

    def __init__(self, folder, *flags):
        self.folder, self.flags = folder, flags

    def at(self, daemon):
        return Cli(self.folder, "--server", daemon.address)

    def start(self, *arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        command = [BIN / "throng", *map(str, arguments), *self.flags]
        return subprocess.Popen(command, cwd=self.folder, env=ENVIRONMENT | (env or {}), **options)

    def __call__(self, *arguments, status=0, stdin="", **options):
        with self.start(*arguments, stdin=subprocess.PIPE, **options) as process:
            try:
                out, err = process.communicate(stdin, PATIENCE)
            finally:
                process.kill()
        assert process.returncode == status, err
        return subprocess.CompletedProcess(arguments, status, out, err)

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def fails(self, *arguments, status=1, **options):
        """What it says on standard error."""
        result = self(*arguments, status=status, **options)
        assert not result.stdout
        return result.stderr

    def write(self, name, content):
        (self.folder / name).write_text(content)
        return name

    def read(self, name):
        return (self.folder / name).read_text()


class Daemon:
    """A throngd on a free loopback port."""

    def __init__(self, archive, listen="127.0.0.1:0", flags=(), env=None, **options):
        quiet = [] if "--log" in flags else ["--log", "warning"]
        flags = ["--listen", listen, "--db", archive, *quiet, *map(str, flags)]
        self.process = subprocess.Popen([BIN / "throngd", *flags], stdout=subprocess.PIPE,
                                        text=True, env=ENVIRONMENT | (env or {}), **options)
        self.addresses = []  # those of HTTP come last
        for _ in range(flags.count("--listen") + flags.count("--http")):
            line = self.process.stdout.readline()
            assert line.startswith("listening on "), "throngd did not start"
            self.addresses.append(line.removeprefix("listening on ").strip())
        self.address = self.addresses[0]

    def stop(self, how=signal.SIGTERM):
        if self.process.returncode is not None:
            return
        self.process.send_signal(how)
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()
        assert status == (-how if how == signal.SIGKILL else 0)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def referee(*arguments):
    """The independent judge that is kept beside the checkout."""
    command = [shared("tools/referee"), *map(str, arguments)]
    out = subprocess.run(command, check=True, stdout=subprocess.PIPE, timeout=PATIENCE).stdout
    return json.loads(out) if out else None
