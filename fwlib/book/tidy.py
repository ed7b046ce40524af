"""``fwlib tidy``: notebooks as they are committed."""

from collections.abc import Iterable
from pathlib import Path

import nbformat

from fwlib.book.contents import KERNEL, language_of, sources
from fwlib.errors import InputError, writing

FOLDED = {"hide-input", "remove-input"}
# What JupyterLab and papermill note in a cell as it is viewed or run.
TRANSIENT = ("collapsed", "editable", "execution", "jupyter", "papermill", "scrolled", "slideshow")


def tidy(paths: Iterable[str | Path] = ()) -> list[Path]:
    """Strip Python notebooks of their outputs and fold their cells; return those that changed.

    ``paths`` are notebooks, or folders of them; by default, the notebooks in ``_toc.yml``. All are
    checked before any is changed. One in another language is passed over, unless it is named.
    """
    named = [Path(path) for path in paths]
    found = [path for path in sources().values() if path.suffix == ".ipynb"] if not named else []
    for path in named:
        found += sorted(path.rglob("*.ipynb")) if path.is_dir() else [path]

    changes = {}
    for path in found:
        if ".ipynb_checkpoints" in path.parts:
            continue
        before, notebook = _read(path)
        if language_of(notebook) == "python":
            after = nbformat.writes(_stripped(notebook)) + "\n"
            if after != before:
                changes[path] = after
        elif path in named:
            raise InputError(
                f"Cannot tidy {path}: it is in {language_of(notebook)}, and fwlib could not "
                "compute its outputs again. Name only Python notebooks. Nothing was changed."
            )
    for path in changes:
        with writing(path):
            path.open("a").close()  # only to learn whether it can be written
    for path, text in changes.items():
        with writing(path):
            path.write_text(text, encoding="utf-8", newline="\n")
    return list(changes)


def _read(path: Path) -> tuple[str, nbformat.NotebookNode]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return text, nbformat.reads(text, 4)
    except Exception as error:  # of the file, its JSON, or the notebook's schema
        raise InputError(
            f"Cannot tidy {path} ({error}). Name a notebook that JupyterLab can open and save. "
            "Nothing was changed."
        ) from None


def _stripped(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    notebook.metadata.update(kernelspec=KERNEL, language_info={"name": "python"})
    for name in ("papermill", "widgets"):
        notebook.metadata.pop(name, None)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        for name in TRANSIENT:
            cell.metadata.pop(name, None)
        if not tags:
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        if FOLDED.intersection(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return notebook
