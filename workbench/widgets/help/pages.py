"""The manual's pages: where they are, their order, and which of them hold some words."""

import re
from dataclasses import dataclass
from pathlib import Path

_LINK = re.compile(r"\]\(([\w-]+\.md)")


@dataclass(frozen=True)
class Page:
    name: str  # of its file
    title: str
    text: str


def manual_folder() -> Path:
    """A wheel holds the manual inside the package; a clone has it in docs/."""
    package = Path(__file__).parents[2]
    shipped = package / "resources" / "manual"
    return shipped if shipped.is_dir() else package.parent / "docs"


def read_pages() -> list[Page]:
    """The contents first, and then in the order in which that lists them."""
    texts = {path.name: path.read_text("utf-8") for path in sorted(manual_folder().glob("*.md"))}
    contents = [name for name in ("README.md", "index.md") if name in texts]
    listed = [name for each in contents for name in _LINK.findall(texts[each]) if name in texts]
    return [
        Page(name, texts[name].partition("\n")[0].lstrip("# "), texts[name])
        for name in dict.fromkeys([*contents, *listed, *texts])
    ]


def holding(pages: list[Page], typed: str) -> list[Page]:
    """The pages with every word, those that are most about them first."""
    words = typed.casefold().split()

    def mentions(page: Page) -> int:
        return sum(page.text.casefold().count(word) + 100 * (word in page.title.casefold()) for word in words)

    found = [page for page in pages if all(word in page.text.casefold() for word in words)]
    return sorted(found, key=mentions, reverse=True)


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link serves there and here."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
