"""The manual's examples print what it says, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from faultrec.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "sample_records/README.md", *sorted(ROOT.glob("docs/*.md"))]
STEP = re.compile(
    r"^    cd (?P<folder>\S+)$|^    (?:.*/)?faultrec (?P<command>.+)$|^```\n(?P<shown>(?s:.*?))^```", re.M
)


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", ["README.md", "docs/walk-through.md", "docs/conclusion.md"])
def test_the_examples_print_what_is_shown(tmp_path, monkeypatch, page):
    """A block belongs to the last command before it, and `...` stands for lines left out."""
    shutil.copytree(ROOT / "sample_records", tmp_path / "sample_records")
    monkeypatch.chdir(tmp_path)
    printed, checked = "", 0
    for step in STEP.finditer((ROOT / page).read_text(encoding="utf-8")):
        if step["folder"]:
            monkeypatch.chdir(step["folder"])
        elif step["command"] and step["command"].startswith("view"):
            assert CliRunner().invoke(main, [*shlex.split(step["command"]), "--out", "viewer.html"]).exit_code == 0
        elif step["command"]:
            result = CliRunner().invoke(main, shlex.split(step["command"]))
            assert result.exit_code == 0, result.output
            printed = words(result.stdout)
        else:
            for part in step["shown"].split("...\n"):
                assert words(part) in printed
                checked += 1
    assert checked


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)$", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], name
