"""The manual's code runs, its links lead somewhere, and its reference is the code's."""

import re
import subprocess
import sys

import pytest
from helpers import ROOT

from fragilis.scripts import examples, reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs" / "study-file.md").read_text(encoding="utf-8") == reference.page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_blocks_run(page, tmp_path):
    """A page's first TOML block is its study.toml."""
    for name in examples.summaries():
        examples.copy(name, tmp_path)
    (tmp_path / "study.toml").write_text("".join(blocks(page, "toml")[:1]), encoding="utf-8")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout
