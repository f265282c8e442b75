"""An mdBook preprocessor. It turns GitHub's two forms of mathematics into MathML, which browsers show with no script."""

import json
import posixpath
import re
import sys
from typing import Any

from latex2mathml.converter import convert


def mathml(latex: str, display: str) -> str:
    # Markdown would take these for its own.
    return re.sub(r"[_*|\[\]]", lambda mark: f"&#{ord(mark[0])};", convert(latex, display=display))


def render(page: str, path: str) -> str:
    def within_book(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), link[2]))
        return link[1] if target.startswith("..") else link[0]

    page = re.sub(
        r"```math\n(.*?)\n```", lambda found: f"<div>{mathml(found[1], 'block')}</div>", page, flags=re.DOTALL
    )
    page = re.sub(r"(?<![`(])\$`([^`]+)`\$", lambda found: mathml(found[1], "inline"), page)
    return re.sub(r"\[([^]]+)\]\((\.\./[^)]+)\)", within_book, page)


def visit(items: list[Any]) -> None:
    for chapter in (item["Chapter"] for item in items if "Chapter" in item):
        chapter["content"] = render(chapter["content"], chapter["path"])
        visit(chapter["sub_items"])


# mdBook first asks whether a renderer is supported, and takes success for yes.
if sys.argv[1:2] != ["supports"]:
    _, book = json.load(sys.stdin)
    visit(book["items"])
    json.dump(book, sys.stdout)
