import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from fwlib.book.parameters import fold_parameters
from fwlib.book.tidy import tidy
from fwlib.errors import InputError
from fwlib.settings import DEFAULT


def test_tidying_undoes_a_run_and_keeps_the_code(tmp_path):
    cell = new_code_cell("say('x')", metadata={"tags": ["remove-input"], "mine": 1})
    nbformat.write(new_notebook(cells=[cell]), path := tmp_path / "chapter.ipynb")
    tidy([tmp_path])
    committed = path.read_bytes()

    notebook = nbformat.read(path, 4)
    assert notebook.cells[0].metadata.jupyter.source_hidden and notebook.cells[0].metadata.mine
    notebook.metadata.language_info.version = "3.11.7"
    notebook.cells[0].update(execution_count=1, outputs=[new_output("stream", text="x")])
    notebook.cells[0].metadata.update(jupyter={}, editable=True, scrolled=True)
    nbformat.write(notebook, path)
    assert tidy([path]) == [path] and path.read_bytes() == committed and tidy([path]) == []


@pytest.mark.parametrize("content", ["", "not JSON", "[1]", '{"cells": 3}'])
def test_what_is_no_notebook_is_left_alone(tmp_path, content):
    (path := tmp_path / "notes.ipynb").write_text(content)
    with pytest.raises(InputError, match="Cannot tidy"):
        tidy([path])
    assert path.read_text() == content


def test_injected_values_join_the_one_parameters_cell():
    own = new_code_cell('seed = 0  # of draws\ntwins = "mirror"  # or "published"\nreach = 0.4')
    own.metadata.tags = ["parameters"]
    notebook = new_notebook(cells=[own, new_code_cell(metadata={"tags": ["injected-parameters"]})])
    fold_parameters(notebook, dict(DEFAULT.replace(seed=3, twins="published", stable_only=True)))
    note, cell = notebook.cells
    assert "pip install" in note.source
    assert cell.source.splitlines() == [
        "seed = 3  # of draws",
        'twins = "published"  # or "published"',
        "reach = 0.4",
        "stable_only = True",
    ]
