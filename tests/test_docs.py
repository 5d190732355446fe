"""The docs' links, the pages that the product names, and the index."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def prose(page):
    """A page without its fenced code, in which ``#`` starts no heading."""
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """The anchors that GitHub gives a page's headings. It numbers those that repeat."""
    titles = re.findall(r"(?m)^#+ (.+)$", prose(page))
    slugs = Counter(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)
    return {*slugs, *(f"{slug}-{n}" for slug, count in slugs.items() for n in range(1, count))}


def relative_links(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    targets = re.findall(r'(?m)(?:\]\(|^\[[^]^]+\]: +|(?:src|href)=")([^)"\s]+)', text)
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def resolves(link, start):
    """Whether a link leads anywhere, from the file ``start``."""
    path, _, anchor = link.partition("#")
    target = start.parent / path if path else start
    return target.exists() and (not anchor or anchor in anchors(target))


def broken_links(page):
    return [link for link in relative_links(page) if not resolves(link, page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_broken_links_are_told_from_sound_ones(tmp_path):
    (tmp_path / "other.md").write_text("# The paper's `plan`\n## Limits\n## Limits\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n```sh\n# comment\n[code](gone.md)\n```\n"
        "[a](#top) [b](other.md#the-papers-plan) [c](other.md#limits-1) `x[t](gone.md)`\n"
        "[web](https://example.org) [d](#comment) [`e`](gone.md) [f](other.md#limits-2)\n"
        '<img src="gone.png">\n[g]: lost.md\n'
    )
    assert broken_links(page) == ["#comment", "gone.md", "other.md#limits-2", "gone.png", "lost.md"]


def test_every_page_that_the_product_names_exists():
    named = {
        (file.relative_to(ROOT).as_posix(), link)
        for folder in ("src", "scripts", "workflow", "config")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in {".py", ".smk", ".yaml", ".html"}
        for link in re.findall(r"docs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text(encoding="utf-8"))
    }
    assert named
    assert {(file, link) for file, link in named if not resolves(link, ROOT / "README.md")} == set()


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {DOCS / link.partition("#")[0] for link in relative_links(index)}
    assert set(DOCS.rglob("*.md")) - listed == {index}
