"""The manual's code runs, its links lead somewhere, and its reference is the code's."""

import re
import shlex
import subprocess
import sys
import tomllib

import pytest
from helpers import ROOT, blocks, command

from fragilis.analysis import Study
from fragilis.scripts import examples, reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs" / "study-file.md").read_text(encoding="utf-8") == reference.page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text) + re.findall(r'<img src="([^"]+)()"', text)
    for file, anchor in links:
        target = page.parent / (file or page.name)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert all(f"(docs/{page.name})" in readme for page in PAGES[1:])


def commands(page):
    """Those that need only the examples. Others have a path or an id of the reader's own, and are fenced as text."""
    return [
        shlex.split(line, comments=True)
        for block in blocks(page, "sh")
        for line in block.splitlines()
        if line.startswith("fragilis ")
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python") or commands(page)], ids=lambda page: page.name
)
@pytest.mark.slow
def test_commands_and_then_python_blocks_run(page, tmp_path):
    """A page's first TOML block is its study.toml, and its first CSV block its hazard.csv."""
    for name in examples.summaries():
        examples.copy(name, tmp_path)
    for name, language in (("study.toml", "toml"), ("hazard.csv", "csv")):
        (tmp_path / name).write_text("".join(blocks(page, language)[:1]), encoding="utf-8")
    for _, *arguments in commands(page):
        assert command(*arguments, cwd=tmp_path).stdout
    if code := "\n".join(blocks(page, "python")):
        (tmp_path / "page.py").write_text(code, encoding="utf-8")
        done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stdout


@pytest.mark.parametrize("page", ["bridge", "piping", "tank"])
def test_a_structures_page_shows_a_valid_model(page):
    Study.model_validate(tomllib.loads(blocks(ROOT / "docs" / f"{page}.md", "toml")[0]))
