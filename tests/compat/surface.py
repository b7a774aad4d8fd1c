"""A checkout's public surface, in parts. Each part maps a name to a description.

A release's part is kept as PART.txt, with a line `name` or `name :: description` for each entry.
Today's build must have every released name, with the released description if there is one."""

import abi
import descriptors
import exports
import flags
import json_keys
import routes
import settings
import sql
from checkout import HERE

RELEASES = sorted((HERE / "releases").glob("*"))
SEPARATOR = " :: "

# These readers list what a checkout has.
LISTED = {
    "protocol": descriptors.read,
    "abi": abi.read,
    "flags": flags.read,
    "json": json_keys.read_commands,
    "scenarios": json_keys.read_scenarios,
    "http": routes.read,
    "sql": sql.read,
    "python": exports.read_python,
    "typescript": exports.read_typescript,
}
# These are given the released names, and try each.
TRIED = {"settings": settings.read_settings, "limits": settings.read_limits}
PARTS = LISTED | TRIED


def read(checkout, part, released=None):
    return dict(TRIED[part](checkout, released) if part in TRIED else LISTED[part](checkout))


def save(release, part, entries):
    lines = (SEPARATOR.join(filter(None, entry)) + "\n" for entry in sorted(entries.items()))
    (release / f"{part}.txt").write_text("".join(lines))


def load(release, part):
    lines = (release / f"{part}.txt").read_text().splitlines()
    return dict(line.partition(SEPARATOR)[::2] for line in lines)


def breaks(released, today):
    """A sentence for each released entry that is gone or has changed."""
    return [
        f"{name} is gone" if name not in today else f"{name} was '{was}' and is '{today[name]}'"
        for name, was in released.items() if name not in today or was not in ("", today[name])
    ]


def check(checkout, release, part):
    released = load(release, part)
    if found := breaks(released, read(checkout, part, released)):
        raise AssertionError("\n  ".join([f"This breaks release {release.name} ({part}):", *found]))
