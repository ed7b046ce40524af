"""A notebook's parameters cell: what a run overrides in it, and what a reader then finds there."""

import ast
import json
import re
import shlex
from collections.abc import Mapping
from typing import Any

import nbformat

from fwlib.errors import log
from fwlib.settings import DEFAULT, Settings

INJECTED = "injected-by-fwlib"  # the tag of a cell that we add for a run
ASSIGNMENT = re.compile(r"""(?P<name>\w+)\s*(:[^=]*)?=\s*(?P<value>.*?)(?P<comment>\s*#.*)?""")
INSTALL = (
    "*To run this notebook, install `fwlib`: in a copy of the book's repository, `make lab` or "
    '`pip install ".[lab]"`. Then change any value in the next cell, and choose Run All.*'
)


def parameters_cell(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode | None:
    """The cell after which papermill injects a run's settings."""
    tagged = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return next(tagged, None)


def fold_parameters(notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]) -> None:
    """Leave an executed notebook with one parameters cell, which holds the values that it ran with.

    Settings that the cell lacks are added to it, unless they are at their defaults.
    """
    notebook.cells = [cell for cell in notebook.cells if not is_injected(cell)]
    cell = parameters_cell(notebook)
    if cell is None:
        cell = nbformat.v4.new_code_cell(id="parameters", metadata={"tags": ["parameters"]})
        notebook.cells.insert(0, cell)
    lines = cell.source.splitlines()
    assignments = _assignments(cell.source)
    for name, value in parameters.items():
        literal = json.dumps(value) if isinstance(value, str) else repr(value)
        own = {i: line for i, line in assignments.items() if line["name"] == name}
        for i, line in own.items():
            lines[i] = f"{name} = {literal}{line['comment'] or ''}"
        if not own and value != getattr(DEFAULT, name, None):
            lines.append(f"{name} = {literal}")
    cell.source = "\n".join(lines)
    note = nbformat.v4.new_markdown_cell(INSTALL, id="install", metadata={"tags": ["remove-cell"]})
    notebook.cells.insert(notebook.cells.index(cell), note)


def for_readers(
    notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]
) -> nbformat.NotebookNode:
    """The notebook with one parameters cell, and free of times and paths."""
    fold_parameters(notebook, parameters)
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
    return notebook


def is_injected(cell: nbformat.NotebookNode) -> bool:
    """Whether a run added this cell to the author's."""
    return not {"injected-parameters", INJECTED}.isdisjoint(cell.metadata.get("tags", ()))


def own_parameters(notebook: nbformat.NotebookNode) -> set[str]:
    """The names in the parameters cell that are not settings."""
    cell = parameters_cell(notebook)
    lines = _assignments(cell.source if cell else "").values()
    return {line["name"] for line in lines} - set(Settings.model_fields)


def warn_of_overridden(notebook: nbformat.NotebookNode, file: str, settings: Settings) -> None:
    """Say so if a setting was changed in the parameters cell, and the run has another value."""
    cell = parameters_cell(notebook)
    for line in _assignments(cell.source if cell else "").values():
        name = line["name"]
        try:
            saved = ast.literal_eval(line["value"])
        except (ValueError, SyntaxError):  # a formula
            saved = line["value"]
        if name not in Settings.model_fields:
            continue
        if saved not in (getattr(DEFAULT, name), getattr(settings, name)):
            log.warning(
                f"{file} sets {name} = {line['value']}, but a build gives all chapters the same "
                f"settings, and this one has {getattr(settings, name)}. To use yours, add "
                f"`-p {name} {shlex.quote(str(saved))}`."
            )


def _assignments(source: str) -> dict[int, re.Match]:
    """The lines of the form ``name = value  # comment``, by their index."""
    matches = enumerate(ASSIGNMENT.fullmatch(line.rstrip()) for line in source.splitlines())
    return {index: match for index, match in matches if match}


def without_settings(source: str) -> str:
    """A parameters cell's code, less the lines that a run sets."""
    settings = {
        i for i, line in _assignments(source).items() if line["name"] in Settings.model_fields
    }
    return "\n".join(line for i, line in enumerate(source.splitlines()) if i not in settings)
