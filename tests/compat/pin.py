#!/usr/bin/python3
"""Writes the fixtures of a release from a built checkout of it: tests/compat/pin.py CHECKOUT"""

import re
import shutil
import sys
import tempfile

import archive
import conversation
import descriptors
import surface
from checkout import HERE, Checkout, run


def pin_examples(checkout, folder):
    """The C examples with their header, and the programs in the manual.

    They end in .txt so that the formatters and linters leave them as they were released."""
    folder.mkdir()
    for file in checkout.header, *(checkout.root / f"clients/c/{name}.c"
                                   for name in ("example", "game")):
        shutil.copy(file, folder / f"{file.name}.txt")
    for page, language, suffix in ("python", "python", "py"), ("typescript", "js", "js"):
        text = (checkout.root / f"docs/{page}.md").read_text()
        for number, program in enumerate(re.findall(rf"```{language}\n(.*?)```", text, re.S), 1):
            (folder / f"{page}-{number}.{suffix}.txt").write_text(program)


def pin(checkout):
    """Replaces the release's folder only once the new one is whole."""
    folder = checkout.scratch / "release"
    folder.mkdir()
    for part in surface.PARTS:
        surface.save(folder, part, surface.read(checkout, part))
    (folder / "descriptors.bin").write_bytes(descriptors.compile_protocol(checkout))
    pin_examples(checkout, folder / "examples")
    conversation.pin(checkout, folder)
    archive.pin(checkout, folder)

    release = HERE / "releases" / run(checkout.bin / "throng", "--version").split()[-1]
    shutil.rmtree(release, ignore_errors=True)
    shutil.copytree(folder, release)
    return release


if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
    sys.exit(__doc__)
with tempfile.TemporaryDirectory() as scratch:
    print("wrote", pin(Checkout(sys.argv[1], scratch)))
