"""Fixtures of the compatibility tests."""

import pytest

from checkout import ROOT, Checkout
from surface import RELEASES


@pytest.fixture(scope="session")
def today(tmp_path_factory):
    return Checkout(ROOT, tmp_path_factory.mktemp("today"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of each pinned release."""
    return request.param


@pytest.fixture(scope="session")
def descriptors(release):
    """The protocol as the release's clients know it."""
    return (release / "descriptors.bin").read_bytes()
