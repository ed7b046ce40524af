"""The differences between two runs, for reading: a summary, and a page small enough to email."""

import io
import re
from difflib import SequenceMatcher
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from PIL import Image

from fwlib.book.page import image_html, page_html
from fwlib.errors import writing
from fwlib.wording import table_html

KINDS = {  # each kind's heading and its name in a count, in the order of a reviewer's interest
    "setting": ("Settings", "setting"),
    "verdict": ("Verdicts", "verdict"),
    "prose": ("Prose", "prose passage"),
    "code": ("Code", "code passage"),
    "sign": ("Values that changed sign", "sign"),
    "rank": ("Ranks", "rank"),
    "value": ("Other values", "value"),
    "file": ("Files that one run lacks", "file"),
    "column": ("Columns that one run lacks", "column"),
    "row": ("Rows that one run lacks", "row"),
    "figure": ("Figures", "figure"),
}
# These keep the page to a few megabytes.
MOST_ROWS = 300  # of each kind
MOST_FIGURES = 60
PICTURE_SIZE = (640, 900)  # pixels, at most
PICTURE_COLOURS = 32


def summary(changes: pd.DataFrame) -> str:
    """One sentence that counts the changes of each kind."""
    counts = changes.kind.value_counts(sort=False)
    parts = [f"{n:,} {KINDS[str(kind)][1]}{'s' if n > 1 else ''}" for kind, n in counts.items()]
    return f"Changed: {', '.join(parts)}." if parts else "Nothing changed."


def counts_by_file(changes: pd.DataFrame) -> pd.DataFrame:
    """A row for each page or table that changed, with a count for each kind of change."""
    within = changes[~changes.kind.isin(["setting", "file", "figure"])]
    counts = pd.crosstab(within.file, within.kind).filter(KINDS).rename_axis(columns=None)
    return counts.astype(object).replace(0, "").reset_index()


def write_page(changes: pd.DataFrame, runs: list[Path], path: Path) -> None:
    """Write the changes as one HTML page, with a section for each kind."""
    names = [escape(run.resolve().name) for run in runs]
    parts = [f"<h1>Changes from {names[0]} (A) to {names[1]} (B)</h1><p>{summary(changes)}</p>"]
    links = [f'<a href="#{kind}">{KINDS[kind][0]}</a>' for kind in changes.kind.unique()]
    parts.append(f"<p>{' · '.join(links)}</p>")
    counts = counts_by_file(changes)
    if len(counts) > 1:
        parts.append(table_html(counts))

    for kind, rows in changes.groupby("kind", sort=False):
        if kind == "figure":
            shown = rows.head(MOST_FIGURES)
            body = "".join(_figures_html(file, runs) for file in shown.file)
        elif kind in ("prose", "code"):
            shown = rows.head(MOST_ROWS)
            body = "".join(_passages_html(row) for row in shown.itertuples())
        else:
            shown = rows.groupby("file").head(MOST_ROWS // rows.file.nunique() + 1)
            used = [name for name in shown.columns[1:] if (shown[name] != "").any()]
            cells = shown[used].map(str if kind == "setting" else _six_digits)
            body = table_html(cells.rename(columns={"a": "A", "b": "B"}))
        parts.append(f'<h2 id="{kind}">{KINDS[str(kind)][0]}</h2>')
        if len(shown) < len(rows):
            parts.append(f"<p>These are {len(shown)} of {len(rows):,}; --output saves all.</p>")
        parts.append(body)
    with writing(path):
        path.write_text(page_html("Changes between two runs", "\n".join(parts)), encoding="utf-8")


def _six_digits(value: Any) -> Any:
    return f"{value:.6g}" if isinstance(value, float) and pd.notna(value) else value


def _passages_html(change: Any) -> str:
    """A passage in both runs, with the words that went and came marked."""
    before = re.findall(r"\w+\s*|\W\s*", change.a)
    after = re.findall(r"\w+\s*|\W\s*", change.b)
    left = ""
    right = ""
    matcher = SequenceMatcher(None, before, after)
    for action, start_a, end_a, start_b, end_b in matcher.get_opcodes():
        old = escape("".join(before[start_a:end_a]))
        new = escape("".join(after[start_b:end_b]))
        left += f"<del>{old}</del>" if old and action != "equal" else old
        right += f"<ins>{new}</ins>" if new and action != "equal" else new
    place = escape(f"{change.file}: {change.row}" if change.row else change.file)
    sides = f"<div>{left}</div><div>{right}</div>"
    return f'<h3>{place}</h3><div class="pair {change.kind}">{sides}</div>'


def _figures_html(file: str, runs: list[Path]) -> str:
    sides = ""
    for side, run in zip("AB", runs, strict=True):
        if (run / file).exists():
            image = image_html(_small_picture(run / file), f"{file} in run {side}")
            sides += f"<figure>{image}<figcaption>{side}</figcaption></figure>"
    return f'<h3>{escape(Path(file).stem)}</h3><div class="pair">{sides}</div>'


def _small_picture(path: Path) -> bytes:
    """A reduced copy of a picture, as PNG."""
    with Image.open(path) as original:
        picture = original.convert("RGB")
    picture.thumbnail(PICTURE_SIZE)
    saved = io.BytesIO()
    picture.quantize(PICTURE_COLOURS, Image.Quantize.FASTOCTREE).save(saved, "PNG")
    return saved.getvalue()
