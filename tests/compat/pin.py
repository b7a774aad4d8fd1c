#!/usr/bin/python3
"""Writes the fixtures of a release from a built checkout of it: tests/compat/pin.py CHECKOUT"""

import shutil
import sys
import tempfile

import surface
from checkout import HERE, Checkout, run


def pin(checkout):
    """Replaces the release's folder only once the new one is whole."""
    folder = checkout.scratch / "release"
    folder.mkdir()
    for part in surface.PARTS:
        surface.save(folder, part, surface.read(checkout, part))

    release = HERE / "releases" / run(checkout.bin / "throng", "--version").split()[-1]
    shutil.rmtree(release, ignore_errors=True)
    shutil.copytree(folder, release)
    return release


if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
    sys.exit(__doc__)
with tempfile.TemporaryDirectory() as scratch:
    print("wrote", pin(Checkout(sys.argv[1], scratch)))
