"""``fwlib book``: settings in, a run folder out."""

import hashlib
import json
import logging
import os
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.utils import ensure_event_loop
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from fwlib import simulation
from fwlib.archive import Archive, find_archive
from fwlib.book.contents import choose, notebooks, pages_read, sources
from fwlib.book.execute import Kernels
from fwlib.book.folders import read_files, replacing, write_files
from fwlib.book.record import (
    RECORD,
    checksums,
    make_record,
    read_parameters,
    read_record,
    warn_of_drift,
    write_record,
)
from fwlib.book.render import render
from fwlib.cache import cached
from fwlib.settings import Settings, make_settings

log = logging.getLogger("fwlib")
# The slowest chapters start first (the replication after the large draw that it shares), and those
# that gather their results start last.
EARLY = ("uncertainty", "interaction_strength", "whole_web", "replication", "collapse")
LATE = ("conclusions", "index")


def build_book(
    parameters: str | Path | None = None,
    out: str | Path = "_build/book",
    *,
    chapters: str | Iterable[str] | None = None,
    archive: str | Path | None = None,
    fetch: bool = False,
    **settings: Any,
) -> Path:
    """Run every chapter and render the book into ``out``; return that folder.

    ``parameters`` is a parameter file, or an earlier run's ``run.json``. Keywords are settings, and
    override it. The folder changes only if the whole run succeeds.

    ``chapters`` names a few pages, each by any unique part of its file name, for a quick look at
    those alone. If ``out`` holds a whole book, it stays, and they go to ``out/preview``.
    """
    out, shown = Path(out), choose(chapters, sources()) if chapters else None
    to_run = [name for name in notebooks() if shown is None or name in shown]
    if shown is not None and (out / RECORD).exists() and not read_record(out).get("preview"):
        out /= "preview"
    given, earlier = read_parameters(parameters)
    chosen = make_settings(**(given | settings))
    repeats_without = earlier is not None and not (earlier.get("archive") or archive or fetch)
    found = (
        None if repeats_without and chosen.sampler != "published" else find_archive(archive, fetch)
    )
    if earlier:
        warn_of_drift(earlier, make_record(chosen, found is not None))

    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, disable=not console.is_terminal)
    with replacing(out, "book") as draft, bar:
        task = bar.add_task("Simulating", total=len(to_run) + 1)

        def done(news: str) -> None:
            bar.update(task, advance=1, description=news)
            if bar.disable:
                log.info("[%d/%d] %s", bar.tasks[0].completed, len(to_run) + 1, news)

        record = run_chapters(chosen, found, draft, to_run, done)
        if shown is not None:
            pages = [page for page in record["pages"] if page["file"].partition("/")[2] in shown]
            write_record(record | {"pages": pages, "preview": True}, draft)
        bar.update(task, description="Rendering")
        render(draft, shown)
        done("Rendered")
    for to in ("docx", "pdf"):
        if (exported := Path(out, f"book.{to}")).exists():
            log.warning("%s is from an earlier build. Export again with --to %s.", exported, to)
    return out


def run_chapters(
    settings: Settings,
    archive: Archive | None,
    folder: Path,
    chapters: list[str],
    done: Callable[[str], None] = lambda news: None,
    cores: int | None = None,
    kernels: Kernels | None = None,
) -> dict[str, Any]:
    """Fill ``folder`` with the chapters' notebooks, figures and tables, and the run's record."""
    record = make_record(settings, archive is not None, chapters)
    kernels, running, files_of = kernels or Kernels(len(chapters) > 2), set[str](), notebooks()

    def chapter(name: str) -> tuple[str, dict[str, bytes]]:
        news = f"Reused {name}"

        def execute() -> dict[str, bytes]:
            nonlocal news
            news = f"Ran {name}"
            # Jupyter leaves this thread's event loop open, to fail noisily when it is collected.
            with tempfile.TemporaryDirectory() as output, closing(ensure_event_loop()):
                env = {
                    "FWLIB_OUTPUT": output,
                    "FWLIB_ARCHIVE": str(archive.folder) if archive else "",
                    "FWLIB_BUILD": hashlib.sha256(json.dumps(record).encode()).hexdigest(),
                    "FWLIB_CHAPTER": name,
                }
                path = files_of[name]  # it works in its own folder, as it does in JupyterLab
                executed = kernels.run(path, record["settings"], path.parent, env)
                notebook = {f"notebooks/{name}.ipynb": nbformat.writes(executed).encode()}
                return read_files(Path(output)) | notebook

        running.add(name)
        own = {"chapters": checksums(pages_read([name])), "pages": name}
        files = cached("chapter", record | own, execute)
        running.discard(name)
        return news, files

    def turn(name: str) -> tuple[bool, int]:
        early = next((i for i, slow in enumerate(EARLY) if name.endswith(slow)), len(EARLY))
        # A sweep's runs have a core each. In one order, they would wait on each other's draws.
        return name.endswith(LATE), hash((str(settings), name)) if cores == 1 else early

    with ThreadPoolExecutor(cores or usable_cores()) as pool:
        try:
            futures = [pool.submit(chapter, name) for name in sorted(chapters, key=turn)]
            simulation.scoring(settings, archive)  # once, for all chapters, while kernels start
            for future in as_completed(futures):
                news, files = future.result()
                write_files(files, folder)
                done(news)
        except BaseException as error:
            unfinished = ", ".join(sorted(running))
            pool.shutdown(wait=False, cancel_futures=True)
            if isinstance(error, KeyboardInterrupt):
                raise KeyboardInterrupt(f"while running {unfinished}") from None
            raise
        finally:
            kernels.stop()
    write_record(record, folder)
    return record


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)  # each kernel holds a few hundred megabytes
