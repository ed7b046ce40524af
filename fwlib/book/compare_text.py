"""The passages of prose and of code that differ between two runs' pages."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from fwlib.book.contents import read_notebook
from fwlib.book.parameters import is_injected, without_settings
from fwlib.book.record import read_record


class Passage(NamedTuple):
    """A paragraph or a code cell."""

    kind: str  # "prose" or "code"
    heading: str  # the last one above it
    text: str


def page_sources(runs: list[Path]) -> list[dict[str, Path]]:
    """For each run, the file in it that holds each page's text, by the page's name.

    Only a rendered run has its Markdown pages, so they are left out unless all runs do.
    """
    found = []
    for run in runs:
        sources = {}
        for page in read_record(run).get("pages", ()):
            name = page["file"]
            places = [run / "notebooks" / f"{name.partition('/')[2]}.ipynb"]
            if all((other / "html" / "_sources").is_dir() for other in runs):
                places += [run / "html" / "_sources" / f"{name}{end}" for end in (".md", ".rst")]
            for path in filter(Path.exists, reversed(places)):
                sources[name] = path
        found.append(sources)
    return found


def text_changes(a: Path, b: Path) -> Iterator[tuple[str, str, str, str]]:
    """For each stretch that differs: its kind, its heading, and its text in A and in B."""
    if a.read_bytes() == b.read_bytes():
        return
    passages_a = _passages(a)
    passages_b = _passages(b)
    for kind in ("prose", "code"):
        before = [passage for passage in passages_a if passage.kind == kind]
        after = [passage for passage in passages_b if passage.kind == kind]
        matcher = SequenceMatcher(None, _texts(before), _texts(after), autojunk=False)
        for action, start_a, end_a, start_b, end_b in matcher.get_opcodes():
            if action != "equal":
                old = before[start_a:end_a]
                new = after[start_b:end_b]
                heading = (new or old)[0].heading
                yield kind, heading, "\n\n".join(_texts(old)), "\n\n".join(_texts(new))


def _texts(passages: list[Passage]) -> list[str]:
    return [passage.text for passage in passages]


def _passages(path: Path) -> list[Passage]:
    """A page as its author wrote it, without what a run put in, and however its lines wrap."""
    passages = []
    heading = ""
    for kind, source in _cells(path):
        if kind == "code":
            passages.append(Passage("code", heading, source.strip()))
            continue
        for paragraph in re.split(r"\n\s*\n", source.strip()):
            title = re.match(r"#+ (.*)", paragraph)
            heading = title[1] if title else heading
            passages.append(Passage("prose", heading, " ".join(paragraph.split())))
    return [passage for passage in passages if passage.text]


def _cells(path: Path) -> Iterator[tuple[str, str]]:
    if path.suffix != ".ipynb":
        yield "markdown", path.read_text(encoding="utf-8-sig", errors="replace")
        return
    for cell in read_notebook(path).cells:
        if "parameters" in cell.metadata.get("tags", ()):
            yield "code", without_settings(cell.source)
        elif not is_injected(cell) and cell.id != "install":
            yield cell.cell_type, cell.source
