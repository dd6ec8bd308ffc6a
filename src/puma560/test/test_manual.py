"""The manual's links lead somewhere, and its list of public names is the packages'."""

import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_public_names_are_those_in_the_manual():
    rows = re.findall(r"^\| `(\w+)` \| (`.*) \|$", (ROOT / "docs" / "public-surface.md").read_text(), re.MULTILINE)
    documented = {package: set(re.findall(r"`(\w+)`", names)) for package, names in rows}
    packages = [importlib.import_module(setup.parent.name) for setup in ROOT.glob("src/*/setup.py")]
    exported = {package.__name__: set(getattr(package, "__all__", ())) for package in packages}
    assert {name: names for name, names in exported.items() if names} == documented
