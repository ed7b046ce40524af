import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from fwlib.book import contents
from fwlib.book.parameters import fold_parameters, warn_of_overridden, without_settings
from fwlib.book.tidy import tidy
from fwlib.cli import main
from fwlib.errors import InputError
from fwlib.settings import DEFAULT

IN_R = {"kernelspec": {"name": "ir", "language": "R", "display_name": "R"}}


def test_tidying_undoes_a_run_and_keeps_the_code(tmp_path):
    cell = new_code_cell("say('x')", metadata={"tags": ["remove-input"], "mine": 1})
    path = tmp_path / "chapter.ipynb"
    nbformat.write(new_notebook(cells=[cell]), path)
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
    path = tmp_path / "notes.ipynb"
    path.write_text(content)
    with pytest.raises(InputError, match="Cannot tidy"):
        tidy([path])
    assert path.read_text() == content


def saved(path, **metadata):
    """Write a notebook that has been run, and return its bytes."""
    cell = new_code_cell("1", outputs=[new_output("stream", text="1")])
    nbformat.write(new_notebook(cells=[cell], metadata=metadata), path)
    return path.read_bytes()


@pytest.mark.parametrize("metadata", [IN_R, {"language_info": {"name": "R"}}])
def test_a_notebook_in_another_language_is_never_touched(tmp_path, metadata):
    in_r = saved(tmp_path / "b.ipynb", **metadata)
    in_python = saved(tmp_path / "a.ipynb")
    with pytest.raises(InputError, match="b.ipynb: it is in R"):
        tidy([tmp_path / "a.ipynb", tmp_path / "b.ipynb"])
    assert (tmp_path / "a.ipynb").read_bytes() == in_python
    assert tidy([tmp_path]) == [tmp_path / "a.ipynb"]
    assert (tmp_path / "b.ipynb").read_bytes() == in_r


def test_by_default_only_the_books_pages_are_tidied_and_each_is_named(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(contents, "ROOT", tmp_path)
    monkeypatch.setattr(contents, "CHAPTERS", tmp_path / "chapters")
    (tmp_path / "chapters").mkdir()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/page")
    saved(tmp_path / "chapters/page.ipynb")
    scratch = saved(tmp_path / "chapters/scratch.ipynb")
    monkeypatch.chdir(tmp_path)
    assert main(["tidy"]) == 0
    assert capsys.readouterr().err == "Changed chapters/page.ipynb\nTidied 1 notebook.\n"
    assert (tmp_path / "chapters/scratch.ipynb").read_bytes() == scratch


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("seed = 3  # of draws", "`-p seed 3`"),
        ('twins: str = "published"', "`-p twins published`"),
        ("perturbation=5e-3", "`-p perturbation 0.005`"),
        ("seed = 0", None),  # the default gives way without a word
        ("seed = 7", None),  # as in the run
        ("reach = 0.4", None),  # not a setting
    ],
)
def test_a_value_that_the_run_overrides_is_named(line, remedy, caplog):
    notebook = new_notebook(cells=[new_code_cell(line, metadata={"tags": ["parameters"]})])
    warn_of_overridden(notebook, "mine.ipynb", DEFAULT.replace(seed=7))
    assert remedy in caplog.text if remedy else caplog.text == ""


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


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        ("seed = (\n    0\n)", "seed = (\n    2\n)"),
        ("seed = int(\n    0\n)  # é", "seed = 2  # é"),
        ('name = "é"; seed = 0; mine = 3', 'name = "é"; seed = 2; mine = 3'),
        (
            "here = !pwd\nif here:\n    %time 1\nseed = 0",
            "here = !pwd\nif here:\n    %time 1\nseed = 2",
        ),
        ("%matplotlib inline\nseed: int = 0", "%matplotlib inline\nseed: int = 2"),
        ('note = """\nseed = 0\n"""', 'note = """\nseed = 0\n"""\nseed = 2'),
    ],
)
def test_only_a_parameters_value_is_rewritten(saved, expected):
    notebook = new_notebook(cells=[new_code_cell(saved, metadata={"tags": ["parameters"]})])
    fold_parameters(notebook, {"seed": 2})
    assert notebook.cells[1].source == expected


def test_a_setting_over_several_lines_is_no_change_of_code():
    assert without_settings("seed = int(\n    3\n)\nreach = 1") == "reach = 1"
