"""A built checkout of throng, be it a release or today's tree: its programs and packages."""

import contextlib
import functools
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
INPUTS = HERE / "inputs"
PATIENCE = 120  # seconds; only a hang takes this long
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("THRONG_")}


def attempt(*command, cwd=None, stdin="", **variables):
    return subprocess.run(list(map(str, command)), cwd=cwd, input=stdin, capture_output=True,
                          text=True, env=ENVIRONMENT | variables, timeout=PATIENCE)


def run(*command, **options):
    """The standard output of a command that must succeed."""
    done = attempt(*command, **options)
    assert done.returncode == 0, f"{shlex.join(done.args)} failed:\n{done.stderr or done.stdout}"
    return done.stdout


class Checkout:
    """Built in `root`/build. Whatever else it needs is made under `scratch`."""

    def __init__(self, root, scratch):
        self.root, self.scratch = Path(root).resolve(), Path(scratch)
        self.bin, self.lib = self.root / "build/bin", self.root / "build/lib"
        self.header = self.root / "clients/c/include/throng.h"

    def new_folder(self):
        return Path(tempfile.mkdtemp(dir=self.scratch))

    @functools.cached_property
    def python_site(self):
        """The folder in which pip has installed the Python package."""
        folder = self.new_folder()
        for name in "proto", "clients/python":
            shutil.copytree(self.root / name, folder / name, ignore=shutil.ignore_patterns("build"))
        run(sys.executable, "-m", "pip", "install", "--no-build-isolation", "--no-deps",
            "--no-index", "--target", folder / "site", folder / "clients/python")
        return folder / "site"

    @functools.cached_property
    def npm_package(self):
        """The npm package, compiled by its own `prepare` script with today's tsc."""
        package = self.new_folder() / "node_modules/throng"
        for name in "proto", "clients/web/src", "clients/web/tools":
            shutil.copytree(self.root / name, package / name)
        shutil.copy(self.root / "package.json", package)
        tools = ROOT / "clients/web/node_modules"
        (package / "node_modules").symlink_to(tools)
        prepare = json.loads((package / "package.json").read_text())["scripts"]["prepare"]
        run("sh", "-c", prepare, cwd=package, PATH=f"{tools}/.bin:{ENVIRONMENT['PATH']}")
        return package

    @contextlib.contextmanager
    def daemon(self, *flags, folder=None):
        """A throngd on free loopback ports. Its archive is throng.db in its folder."""
        folder = folder or self.new_folder()
        shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
        command = [self.bin / "throngd", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0",
                   "--threads", "1", "--log", "warning", *flags]
        with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE,
                              text=True) as process:
            try:
                lines = [process.stdout.readline() for _ in range(2)]
                assert all(line.startswith("listening on ") for line in lines), "no throngd"
                yield Daemon(self, process, folder, *(line.split()[-1] for line in lines))
                if process.returncode is None:  # unless Daemon.kill has ended it
                    process.terminate()
                    assert process.wait(PATIENCE) == 0, "throngd did not stop cleanly"
            finally:
                process.kill()


class Daemon:
    """A running throngd, and the `throng` command talking to it from the daemon's folder."""

    def __init__(self, checkout, process, folder, address, http):
        self.checkout, self.process, self.folder = checkout, process, folder
        self.address, self.http = address, http

    def kill(self):
        self.process.kill()
        self.process.wait()

    def command(self, line):
        return [self.checkout.bin / "throng", *shlex.split(line), "--server", self.address]

    def attempt(self, line, **variables):
        return attempt(*self.command(line), cwd=self.folder, **variables)

    def text(self, line, **variables):
        return run(*self.command(line), cwd=self.folder, **variables)

    def json(self, line, **variables):
        return json.loads(self.text(f"{line} --json", **variables))
