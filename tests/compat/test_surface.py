"""Today's build has all that each release had, and the check notices when it has not."""

import re
import shutil

import pytest

import abi
import json_keys
import surface
from checkout import Checkout


@pytest.mark.parametrize("part", surface.PARTS)
def test_nothing_that_was_released_is_gone_or_changed(today, release, part):
    surface.check(today, release, part)


def test_every_command_that_prints_json_is_run(today):
    assert json_keys.commands_left_out(today) == []


def test_an_addition_passes_and_a_removal_or_a_change_is_named():
    released = {"kept": "1", "untyped": "", "changed": "2", "removed": "3"}
    today = {"kept": "1", "untyped": "number", "changed": "4", "added": "5"}
    assert surface.breaks(released, today) == ["changed was '2' and is '4'", "removed is gone"]


def altered_copy(today, folder, place, old, new):
    """Today's checkout, with a pattern replaced in a file or in all the files of a folder."""
    for name in "proto", "clients/c/include", "clients/python", "clients/web/src", \
            "clients/web/tools", "build/bin":
        shutil.copytree(today.root / name, folder / name)
    shutil.copytree(today.lib, folder / "build/lib", ignore=shutil.ignore_patterns("*.a"))
    shutil.copy(abi.library_with_debug_info(today), folder / "build/lib/libthrong.so")
    shutil.copy(today.root / "package.json", folder)
    replaced = 0
    for file in filter(lambda path: path.is_file(), [folder / place, *(folder / place).rglob("*")]):
        content, count = re.subn(old.encode(), new.encode(), file.read_bytes())
        file.write_bytes(content)
        replaced += count
    assert replaced, f"{place} has no {old}"
    return Checkout(folder, folder)


# A name is taken out of a built program by overwriting it with another of the same length.
@pytest.mark.parametrize("part, place, old, new, message", [
    ("protocol", "proto", r"bool spread = 4;", "", "field throng.v1.Order.spread is gone"),
    ("protocol", "proto", r"bool spread = 4;", "bool spread = 444;",
     "field throng.v1.Order.spread was 'number 4, optional bool' and is 'number 444,"),
    ("flags", "build/bin/throng", "results-only", "results-gone",
     "flag throng submit --results-only is gone"),
    ("json", "build/bin/throng", "guard_trims", "guard_gones",
     "key .guard_trims of `throng run pair.json` is gone"),
    ("abi", "build/lib/libthrong.so", "throng_follow", "throng_fallow",
     "function throng_follow is gone"),
    ("abi", "clients/c/include", r"\} ThrongEvent;", "int more; } ThrongEvent;",
     "size of ThrongEvent was '24' and is '28'"),
    ("settings", "build/bin/throngd", "steadiness", "steadyness",
     "setting hybrid.steadiness=0 is gone"),
    ("sql", "build/bin/throngd", "arrival_frame", "arrival_index",
     "column agents.arrival_frame is gone"),
    ("python", "clients/python", r"def remove_obstacle\(", "def _remove_obstacle(",
     "function World.remove_obstacle is gone"),
    ("typescript", "clients/web/src/index.ts", r"\bFrameDecoder\b", "",
     "export FrameDecoder (default) is gone"),
])
def test_a_break_fails_the_check_by_name(today, tmp_path, part, place, old, new, message):
    broken = altered_copy(today, tmp_path, place, old, new)
    with pytest.raises(AssertionError, match=re.escape(message)):
        surface.check(broken, surface.RELEASES[-1], part)


def test_a_definition_may_grow_at_its_end(today, tmp_path):
    grown = altered_copy(today, tmp_path, "clients/c/include", r"\} ThrongAgentDef;",
                         "double more; } ThrongAgentDef;")
    surface.check(grown, surface.RELEASES[-1], "abi")
