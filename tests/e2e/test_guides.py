"""The README and the manual tell the truth."""

import re
import shutil
import subprocess

import pytest

from guides import CHANGES, GIVEN, NOT_RUN, PAGES, blocks, commands, follow, split_commands
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_every_command_of_a_page_runs(followed, page):
    followed(page)


@pytest.mark.parametrize("mistake", ["throng run no-such-case", "throngd --no-such-flag &",
                                     "throng no-such-command | cat", "tests/bench/run --no-such"])
@pytest.mark.usefixtures("followed")
def test_a_page_with_a_wrong_command_fails(tmp_path, mistake):
    page = tmp_path / "page.md"
    page.write_text(f"```sh\n{mistake}\nthrong --version\n```\n")
    with pytest.raises(AssertionError, match="no-such"):
        follow(page, tmp_path)


def test_no_command_hides_in_a_block_that_is_not_run():
    def is_program(word):
        return word and any(map(shutil.which, (word, BIN / word, ROOT / word)))

    assert [
        f"{page}: {line}"
        for page in PAGES for language, text in blocks(page)
        if language not in ("sh", "python", "c", "js", "json", "ini")
        for line in text.splitlines() if is_program(line.lstrip("$ ").partition(" ")[0])
    ] == []


def test_every_exception_is_still_needed():
    written = [command for page in PAGES for command in commands(page)]
    assert [command for command in NOT_RUN if command not in written] == []
    assert [old for old, _ in CHANGES if not any(re.search(old, line) for line in written)] == []
    assert [page for page in GIVEN if not commands(page)] == []


def test_a_command_may_span_lines_and_have_a_comment():
    script = "a '#1' \\\n  b  # it's\n\n# c\nd \"e\nf\" g#h\n"
    assert split_commands(script) == ["a '#1' \\\n  b", 'd "e\nf" g#h']


def test_the_readme_draws_its_picture_and_names_the_viewer(followed):
    folder = followed("README.md")
    assert (folder / "door.png").read_bytes().startswith(b"\x89PNG")
    assert "The viewer is at http://127.0.0.1:" in (folder / "server-1").read_text()


def test_the_batch_guide_shows_the_table_that_it_prints(followed):
    def shape(table):
        return " ".join(re.sub(r"\d+\.\d+", "N", table).split())

    (shown,) = (text for _, text in blocks("docs/batch.md") if text.startswith("SCENARIO"))
    assert shape(shown) in shape((followed("docs/batch.md") / "printed").read_text())


def test_the_game_loop_of_the_c_guide_compiles():
    (loop,) = (text for language, text in blocks("docs/c-client.md") if language == "c")
    source = """#include <throng.h>
        bool playing(void), camera_moved(void);
        ThrongBox camera_box(void);
        ThrongVec2 *room_for(size_t count);
        float seconds_since_last_frame(void);
        void react(const ThrongFrame *frame), draw(uint32_t id, ThrongVec2 at, float radius);
        void play(void) {%s}""" % loop
    subprocess.run(["cc", "-fsyntax-only", "-Wall", "-Werror", "-Iclients/c/include", "-xc", "-"],
                   input=source, text=True, cwd=ROOT, check=True)


@pytest.mark.usefixtures("followed")
def test_the_benchmarks_script_finds_one_by_name():
    usage = subprocess.check_output([ROOT / "tests/bench/run", "path", "--help"], text=True,
                                    env=ENVIRONMENT, timeout=5 * PATIENCE)
    assert "bench_path" in usage


def test_every_link_in_the_manual_leads_somewhere_and_the_readme_lists_every_page():
    broken = [
        f"{page}: {target}"
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", (ROOT / page).read_text())
        if not ((ROOT / page).parent / target).exists()
    ]
    assert broken == []
    assert [page for page in PAGES[1:] if page not in (ROOT / "README.md").read_text()] == []
