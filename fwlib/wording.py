"""Numbers, lists, names and tables as they should read on a page."""

import re
import string
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

# How a name starts if it keeps its capital in a sentence: with a place, or with an acronym.
PROPER = re.compile(
    "Atlantic|Pacific|American|European|Arctic|Greenland|Northern|Southern|Estuary|[A-Z]{2}"
)
ROUNDING_ERROR = 1e-12  # a smaller number reads as 0, unless a form is given
PUNCTUATION = re.compile(f"[{re.escape(string.punctuation)}]")  # Markdown may act on any of these


def lowered(names: Iterable[str]) -> list[str]:
    """Names of groups or of positions, as they read within a sentence."""
    spaced = (name.replace("_", " ") for name in names)
    return [s if PROPER.match(s) else s[:1].lower() + s[1:] for s in spaced]


def in_words(value: Any, form: str = "") -> str:
    """A number or a list as it should read in a sentence: "0.0123", "1,500" or "a, b and c".

    ``form`` is a format such as ``".0%"``. Without it, a number has three significant digits.
    """
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | pd.Index | pd.Series | np.ndarray):
        items = [in_words(item, form) for item in value]
        if len(items) < 2:
            return items[0] if items else "none"
        return f"{', '.join(items[:-1])} and {items[-1]}"
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(
        value, date | timedelta | np.datetime64 | np.timedelta64 | pd.Period | pd.Interval
    ):
        return str(value).removesuffix(" 00:00:00")
    return _number(value, form).replace("-", "−")


def _number(value: float, form: str) -> str:
    if form:
        return f"{value:z{form}}"  # z: no "-0.0"
    if isinstance(value, int | np.integer) or 999.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    if abs(value) < ROUNDING_ERROR:
        return "0"
    if 1e-8 <= abs(value) < 1e-4:  # Python would give these an exponent
        return np.format_float_positional(value, 2, fractional=False)
    return f"{value:.3g}"


def listed(names: Iterable[str] | pd.Series, form: str | None = None, each: str = "") -> str:
    """Names in a sentence, each after the word ``each``: "the cod and the capelin".

    With a ``form``, a series gives its index and its numbers: "cod (5%) and capelin (2%)".
    """
    if form is None or not isinstance(names, pd.Series):
        return in_words([f"{each} {name}".strip() for name in lowered(names)])
    pairs = zip(lowered(names.index.astype(str)), names, strict=True)
    return in_words([f"{each} {name} ({in_words(n, form)})".strip() for name, n in pairs])


def how_many(flags: Iterable[bool]) -> str:
    """The number that are true, to go before a plural: "7 of the 10", "all 10", "none of…"."""
    values = [bool(flag) for flag in flags]
    if not values:
        return "no"
    if all(values):
        return f"all {len(values):,}"
    return f"{in_words(sum(values) or 'none')} of the {len(values):,}"


def spanning(values: Iterable[float], form: str = "") -> str:
    """The lowest and the highest value, as "0.2 to 0.5"; or the one value if they read alike."""
    numbers = pd.Series(values, dtype=float)
    lowest = in_words(numbers.min(), form)
    highest = in_words(numbers.max(), form)
    return lowest if lowest == highest else f"{lowest} to {highest}"


def with_interval(estimate: Any, form: str = "") -> str:
    """A row's ``value``, with its ``low`` and ``high`` if they differ: "0.3 (0.2 to 0.5)"."""
    value = in_words(estimate.value, form)
    interval = spanning([estimate.low, estimate.high], form)
    return value if interval == value else f"{value} ({interval})"


def as_text(name: str) -> str:
    """Someone's own text, escaped so that Markdown shows it as it was typed."""
    one_line = " ".join(name.split())
    return PUNCTUATION.sub(lambda mark: f"&#{ord(mark[0])};", one_line)


def table_html(table: pd.DataFrame) -> str:
    """A whole table, rounded for reading, without its index. Its text stays text."""
    cells = table.astype(object).map(in_words)
    # An underscore becomes a space, except after a symbol of one letter, as in a_xy.
    cells.columns = [re.sub(r"(?<=\w\w)_", " ", str(column)) for column in table.columns]
    no_maths = ["mathjax_ignore", "tex2jax_ignore"]
    with pd.option_context("display.max_colwidth", None):
        html = cells.to_html(index=False, border=0, classes=no_maths)
    return re.sub("<(t[dh])>", r'<\1 style="text-align: left">', html)  # JupyterLab aligns right
