import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import fwlib
from fwlib.book.contents import KERNEL
from fwlib.paths import DATA, ROOT

WITHOUT_RENDERING = """
import pathlib, sys
from fwlib.book.run import make_settings, run_chapters
settings = make_settings(sampler="uniform", n_communities=5, seed=sys.argv[1])
run_chapters(settings, None, pathlib.Path("out"), sys.argv[2:], print)
"""


class Project:
    """A copy of the library, with a book of tiny chapters. The first to be written is its root."""

    def __init__(self, root):
        self.root = root
        self.out = root / "out"
        self.names = []
        self.env = os.environ | {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": ""}
        shutil.copytree(ROOT / "fwlib", root / "fwlib")
        (root / "data").mkdir()
        shutil.copy(ROOT / "_config.yml", root)
        self.write("chapters/references.bib", "")
        self.write("small.yml", "sampler: uniform\nn_communities: 5\n")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def chapter(self, name, *code, text="", title=None, parameters="seed = 0"):
        cells = [
            new_markdown_cell(f"# {title or name}\n\n{text}"),
            new_code_cell(parameters, metadata={"tags": ["parameters"]}),
            *map(new_code_cell, code),
        ]
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        self.write(f"chapters/{name}.ipynb", nbformat.writes(notebook))
        self.list_page(name)

    def list_page(self, name):
        if name not in self.names:
            self.names.append(name)
            others = ", ".join(f"{{file: chapters/{other}}}" for other in self.names[1:])
            parts = f"parts: [{{caption: The paper, chapters: [{others}]}}]" if others else ""
            self.write("_toc.yml", f"format: jb-book\nroot: chapters/{self.names[0]}\n{parts}")

    def python(self, *words):
        """Start Python here. Its two streams come as one."""
        return subprocess.Popen(
            [sys.executable, *map(str, words)],
            cwd=self.root,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def finish(self, process, code=0):
        """What a process said, once it has ended with this exit code."""
        said = process.communicate(timeout=600)[0]
        assert process.returncode == code, said
        return said

    def start(self, *words):
        return self.python("-m", "fwlib", "book", "small.yml", "--out", "out", *words)

    def build(self, *words, code=0):
        said = self.finish(self.start(*words), code)
        assert "Traceback" not in said, said
        return said

    def run(self, *names, seed=0, code=0):
        """As ``build``, without rendering."""
        script = ["-Walways:unclosed event", "-c", WITHOUT_RENDERING]
        said = self.finish(self.python(*script, seed, *(names or self.names)), code)
        assert "unclosed event loop" not in said
        return said

    def ran(self, seed=0):
        """Run the chapters, and return those that were not reused."""
        return set(re.findall(r"Ran (\S+)", self.run(seed=seed)))

    def printed(self, name):
        cells = nbformat.read(self.out / "notebooks" / f"{name}.ipynb", 4).cells
        return "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", ()))

    def page(self, name):
        return (self.out / f"html/chapters/{name}.html").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def new_project(tmp_path_factory, private_environment):
    return lambda: Project(tmp_path_factory.mktemp("project"))


@pytest.fixture
def project(new_project):
    return new_project()


@pytest.fixture(scope="session")
def quick_book(tmp_path_factory, private_environment):
    """The whole book, with small ensembles and without the archive."""
    return fwlib.build_book(DATA / "runs" / "quick.yml", tmp_path_factory.mktemp("quick"))


@pytest.fixture(scope="session")
def command():
    """Start ``fwlib`` in a process of its own, with more environment variables."""

    def start(*words, cwd, **env):
        return subprocess.Popen(
            [sys.executable, "-m", "fwlib", *map(str, words)],
            cwd=cwd,
            env=os.environ | {name: str(value) for name, value in env.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import Error, sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        try:
            found = playwright.chromium.launch(
                executable_path=next(filter(None, map(shutil.which, names)), None)
            )
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")
        yield found
        found.close()


@pytest.fixture
def visit(browser):
    """Open a page. Outside requests are blocked; they and any errors gather in ``page.faults``."""
    contexts = []

    def open_page(address, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.faults = []
        page.route(
            lambda url: not url.startswith(("file:", "http://127.0.0.1:")), lambda r: r.abort()
        )
        page.on("requestfailed", lambda request: page.faults.append(request.url))
        page.on("response", lambda r: r.status >= 400 and page.faults.append(r.url))
        page.on("console", lambda said: said.type == "error" and page.faults.append(said.text))
        page.on("pageerror", lambda error: page.faults.append(str(error)))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
