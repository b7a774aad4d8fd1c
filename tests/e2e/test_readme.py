"""The front page tells the truth."""

import re
import subprocess

from guides import examples
from harness import BIN, ENVIRONMENT, PATIENCE, ROOT


def test_the_commands_in_the_readme_run(tmp_path):
    (script,) = examples("README.md", "sh")
    subprocess.run(["bash", "-ec", script], check=True, cwd=tmp_path, timeout=PATIENCE,
                   env=ENVIRONMENT | {"PATH": f"{BIN}:{ENVIRONMENT['PATH']}"})
    assert (tmp_path / "door.png").read_bytes().startswith(b"\x89PNG")


def test_every_link_in_the_manual_leads_somewhere_and_the_readme_lists_every_page():
    pages = sorted((ROOT / "docs").glob("*.md"))
    broken = [
        f"{page.name}: {target}"
        for page in [ROOT / "README.md", *pages]
        for target in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text())
        if not (page.parent / target).exists()
    ]
    assert broken == []
    assert [page.name for page in pages if page.name not in (ROOT / "README.md").read_text()] == []
