"""Fixtures of the end-to-end tests."""

import functools

import pytest

pytest.register_assert_rewrite("harness", "protocol")

from guides import follow  # noqa: E402
from harness import BIN, ROOT, Cli, Daemon  # noqa: E402
from protocol import Client  # noqa: E402


@pytest.fixture
def throng(tmp_path):
    return Cli(tmp_path)


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path / "hosted.db") as running:
        yield running


@pytest.fixture
def hosted(throng, daemon):
    """The command, talking to the daemon."""
    return throng.at(daemon)


@pytest.fixture
def client(daemon):
    with Client(daemon.address) as connected:
        yield connected


@pytest.fixture(scope="session")
def followed(tmp_path_factory):
    """Gives the folder in which a page of the manual has been followed."""
    if BIN != (ROOT / "build/bin").resolve():
        pytest.skip("the manual speaks of the release build")

    @functools.cache
    def folder_of(page):
        folder = tmp_path_factory.mktemp("guide")
        follow(page, folder)
        return folder

    return folder_of
