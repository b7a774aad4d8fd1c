"""Fixtures of the end-to-end tests."""

import pytest

pytest.register_assert_rewrite("harness", "protocol")

from harness import Cli, Daemon  # noqa: E402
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
