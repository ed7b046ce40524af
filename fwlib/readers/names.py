"""Tidy names, and match one spelling of a name to another."""

import csv
import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from fwlib.errors import InputError
from fwlib.readers.messages import Notes

INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\ufeff\ud800-\udfff\ufffe\uffff]"
)
PUNCTUATION = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")
FOOTNOTE = re.compile(r"[#*\u2020] |(notes?|sources?|references?|units?) ?:", re.IGNORECASE)


def tidy(value: object) -> str:
    """A cell as one line of text: unpadded, with composed accents and no control characters."""
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", re.sub(r"\s", " ", INVISIBLE.sub("", text)))
    return text.strip()


def folded(name: str) -> str:
    """A name without regard to case, spacing, or the style of its quotes and dashes."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(PUNCTUATION)
    return " ".join(name.casefold().split())


def mangled(name: str) -> str:
    """What is left of a name after R (``Sand.eel``, ``X12``) or a spreadsheet (001 to 1)."""
    name = folded(name)
    number = re.fullmatch(r"x?0*(\d+)(?:[.,]0+)?", name)
    if number:
        return number[1]
    return re.sub(r"[\W_]", ".", re.sub(r"^x(?=\d)", "", name))


def keyword(text: str) -> str:
    """Only the letters and digits of a heading, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


def untagged(name: str) -> str:
    """A name without what follows it in brackets, such as units or a sample size."""
    return re.sub(r"(?<=[\w.]) *[(\[].*[)\]]$", "", name)


def matcher(*spellings: Sequence[str]) -> Callable[[str], int | None]:
    """A function from a name to its position in any of the parallel lists ``spellings``.

    The exact spelling is tried first, then looser ones, which count only if they fit one name.
    """
    tables: list[tuple[Callable[[str], str], dict[str, int]]] = []
    for form in (str, folded, mangled):
        for names in spellings:
            first = {name: i for i, name in reversed(list(enumerate(names))) if name}
            keys = {name: form(name) for name in first}
            uses = Counter(keys.values())
            positions = {key: first[name] for name, key in keys.items() if uses[key] == 1}
            tables.append((form, positions))

    def find(name: str) -> int | None:
        for form, table in tables:
            # "cod <35" and "cod >35" mangle alike, so only a name without signs may be mangled.
            if form is mangled and re.search(r"[^\w. ]", name):
                break
            position = table.get(form(name))
            if position is not None:
                return position
        return None

    return find


def nearest(name: str, names: Sequence[str], cutoff: float = 0.7) -> str | None:
    """The one of ``names`` that ``name`` may be a misspelling of."""
    known = {folded(other)[:100]: other for other in names}
    close = difflib.get_close_matches(folded(name)[:100], known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def warn_of_lookalikes(names: Sequence[str], what: str, notes: Notes) -> None:
    """Warn of names that differ only in case, spacing or a closing mark."""
    forms = {name: folded(name).rstrip(".,;") for name in names}
    uses = Counter(forms.values())
    alike = sorted((name for name in forms if uses[forms[name]] > 1), key=forms.__getitem__)
    remedy = "If they are the same, spell them alike."
    notes.warn_of(alike, f"read as different {what}, though they barely differ: {{}}. {remedy}", 6)


def distinct_labels(names: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Names to stand for distinct ids: a missing name is its id, and a shared one gains it."""
    names = [name or id_ for name, id_ in zip(names, ids, strict=True)]
    uses = Counter(names)
    labels = [
        name if uses[name] == 1 else f"{name} [{id_}]" for name, id_ in zip(names, ids, strict=True)
    ]
    return labels if len(set(labels)) == len(labels) else list(ids)


def names_in(given: str | Iterable[str]) -> list[str]:
    """The names given to an option: a list, or one text with commas, quoted as in a CSV file."""
    if isinstance(given, str):
        given = next(csv.reader([tidy(given)], skipinitialspace=True))
    return [tidy(name) for name in given if tidy(name)]


def chosen_names(given: str | Iterable[str], valid: Sequence[str], option: str) -> list[str]:
    """The ``valid`` names that were given, in a list or with commas between, in any case."""
    spelling = {name.casefold(): name for name in valid} | {name: name for name in valid}
    words = []
    for item in [given] if isinstance(given, str) else given:
        words += [item] if item in spelling else names_in(item)
    names = []
    for word in words:
        name = spelling.get(word) or spelling.get(word.casefold())
        if name is None:
            raise InputError(f"{option} cannot take {word!r}. Choose from: {', '.join(valid)}.")
        names.append(name)
    return list(dict.fromkeys(names))
