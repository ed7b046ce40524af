"""The Makefile's recipes, on a tiny project and a package index of our own on loopback."""

import os
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from fwlib.book.folders import write_files
from fwlib.paths import ROOT

UV = Path(sys.executable).with_name("uv")
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")
PROJECT = {
    "constraints.txt": b"",
    "pyproject.toml": b'[build-system]\nrequires = []\nbuild-backend = "b"\nbackend-path = ["."]',
    "b.py": b"""
import shutil
def build_editable(folder, *args, **options):
    shutil.copy("pond-1-py3-none-any.whl", folder)
    return "pond-1-py3-none-any.whl"
""",
}


def write_wheel(folder, name, more=""):
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{more}"
        wheel.writestr(f"{name}-1.dist-info/METADATA", metadata)
        wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{name}-1.dist-info/RECORD", "")


@pytest.fixture
def index(tmp_path):
    """A server that has the package ``newt``, and notes who asks for what."""

    class Noting(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            self.server.asked.add((self.headers["User-Agent"].split("/")[0], self.path))

    write_wheel(tmp_path / "index/simple/newt", "newt")
    handler = partial(Noting, directory=tmp_path / "index")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.asked = set()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.skipif(not UV.exists(), reason="needs uv, which `make setup` installs")
@pytest.mark.parametrize(
    ("variable", "value", "section"),
    [
        ("XDG_CONFIG_DIRS", "system", "global"),
        ("PIP_CONFIG_FILE", "system/pip/pip.conf", "install"),
    ],
)
def test_uv_is_given_pips_index_however_that_is_set(tmp_path, index, variable, value, section):
    pip = pytest.importorskip("pip")
    address = f"http://127.0.0.1:{index.server_port}"
    config = f"[{section}]\nindex-url = {address}/simple\n".encode()
    write_files(PROJECT | {"system/pip/pip.conf": config}, tmp_path)
    write_wheel(tmp_path, "pond", "Provides-Extra: x\nRequires-Dist: newt\n")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    packages = next(tmp_path.glob(".venv/lib/*/site-packages"))
    (packages / "pip").symlink_to(Path(pip.__file__).parent)
    (tmp_path / ".venv/bin/uv").symlink_to(UV)
    (tmp_path / ".venv/installed").touch()

    # As the proxy, our server also gets, and refuses, whatever is meant for any other index.
    env = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), variable: str(tmp_path / value)}
    env |= {"HTTPS_PROXY": address, "HTTP_PROXY": address, "NO_PROXY": "127.0.0.1"}
    make = ["make", "-f", ROOT / "Makefile", ".venv/installed-x"]
    subprocess.run(make, cwd=tmp_path, env=env, check=True)
    assert (packages / "newt-1.dist-info").exists()
    assert ("uv", "/simple/newt/") in index.asked
    assert all(who == "uv" and path.startswith("/simple/") for who, path in index.asked)


def test_jupyterlab_is_rooted_where_the_data_and_the_contents_are():
    recipe = subprocess.check_output(["make", "--dry-run", "-s", "lab"], cwd=ROOT, text=True)
    root = ROOT / recipe.split()[-1]
    assert (root / "_toc.yml").exists() and (root / "data").is_dir()
