"""Split text into cells, by whichever separator it uses."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from fwlib.readers.messages import Notes
from fwlib.readers.tables.grid import Grid, are_row_numbers, rows_grid

WHITESPACE = " "
LINES_SAMPLED = 300  # to tell the separator
LONGEST_SAMPLED = 5000  # characters of each
DECIMAL = re.compile(r"(?<![^\s;|])-?[\d.]*,\d+([eE][+-]?\d+)?%?(?![^\s;|])")
COMMENTS = re.compile(r"((?:%[a-zA-Z].*\n)+)[\d\s.eE+-]+$")  # above nothing but spaced numbers
EDGE_DATA = re.compile(r"[ \t,;]\{('.*)?\}\s*$")  # as networkx ends each line of an edge list
EDGE_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?'?([^,')}]+)")


def text_grid(text: str, notes: Notes) -> Grid:
    """The cells of delimited text, or of text whose columns are set apart by spaces."""
    comments = COMMENTS.match(text[:LONGEST_SAMPLED])
    if comments:
        text = re.sub("(?m)^%", "% ", comments[1]) + text[len(comments[1]) :]
    lines = text.split("\n")
    if any(EDGE_DATA.search(line[:1000]) for line in lines[:10]):
        lines = [_plain_edge(line) for line in lines]
    declared = re.fullmatch(r'"?sep=([^\w"])"?[,;\s]*', lines[0], re.IGNORECASE)  # as Excel does
    if declared:
        lines[0] = ""
    separator = declared[1] if declared else _separator(lines)
    if "```" in text:  # Markdown's fences
        lines = ["" if re.fullmatch(r"```\w*\s*", line) else line for line in lines]
    if separator == "\t" and '\t"' in text and len({s.count("\t") for s in lines if s}) == 1:
        # No cell spans lines, so a lone quotation mark is mere text, as in GloBI's citations.
        lines = [line.replace('\t"', "\t") if line.count('"') % 2 else line for line in lines]
    words = enumerate(map(split_words, lines), 1)
    rows = words if separator == WHITESPACE else _records(lines, separator, notes)
    return _with_corner(rows_grid(rows, separator, notes))


def _with_corner(grid: Grid) -> Grid:
    """R's ``write.table`` gives its row numbers no heading. Put each heading over its column."""
    uneven = np.flatnonzero(grid.widths != grid.widths[-1])
    if len(uneven):
        top = uneven[-1]
        if grid.lacks_corner(top) and are_row_numbers(grid.column(0, slice(top + 1, None))):
            grid.codes[top] = np.roll(grid.codes[top], 1)
            grid.widths[top] += 1
    return grid


def _plain_edge(line: str) -> str:
    """A line of a networkx edge list, with only the weight in place of the edge's attributes."""
    ends, brace, data = line.partition("{")
    weight = EDGE_WEIGHT.search(data)
    return f"{ends}{weight[1] if weight else 1}" if brace else line


def _separator(lines: list[str]) -> str:
    """The mark that splits the most lines. A comma inside a lone number is a decimal one."""
    filled = [line[:LONGEST_SAMPLED] for line in lines[:LINES_SAMPLED] if line.strip()]
    sample = [line for line in filled if not line.startswith(("#", "% "))] or filled
    sample = [re.sub(r'"[^"]*"', "q", line) for line in sample]
    plain = [DECIMAL.sub("0", line) for line in sample]
    splits = {mark: sum(mark in line for line in plain) for mark in "\t;,|"}
    best = max(splits, key=splits.__getitem__)
    widths = {len(line.split()) for line in sample}
    spaced = sum(len(line.split()) > 1 for line in sample)
    if best == "\t" and widths in ({2}, {3}) and 0 < splits[best] < spaced:
        return WHITESPACE  # a bare list, typed with both tabs and spaces
    if splits[best] * 3 > spaced:
        return best
    commas = sum("," in line for line in sample)
    return WHITESPACE if spaced and spaced >= commas else ","


def split_words(line: str) -> list[str]:
    """The cells between spaces. Quoted text is one cell, and so is a comment."""
    if line.startswith(("# ", "% ")):
        return ["#" + line[1:]]
    if '"' not in line:
        return line.split()
    return [inside or bare for inside, bare in re.findall(r'"([^"]*)"|(\S+)', line)]


def _records(lines: list[str], separator: str, notes: Notes) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line number, and its cells."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1 or (cells and cells[-1].endswith("\n")):
                # A stray quote swallows the lines after it; a true line break parses strictly.
                spanned = lines[done : reader.line_num]
                list(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise notes.error(
            "a quotation mark is never closed, or a cell is far too long. Close or remove it.",
            f"line {done + 1}",
        ) from None
