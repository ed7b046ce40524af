"""``fwlib sweep``: a run for every combination of settings, here or on a Dask cluster."""

import hashlib
import logging
import tempfile
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from fwlib.archive import CHECKSUMS, REMEDY, find_archive
from fwlib.book.contents import choose, notebooks
from fwlib.book.execute import Kernels
from fwlib.book.folders import claim, is_whole, read_files, replacing, write_files
from fwlib.book.record import differences, make_record, read_record
from fwlib.book.render import render
from fwlib.book.run import run_chapters, usable_cores
from fwlib.errors import InputError, RunError
from fwlib.paper.st_lawrence import ALL_EIGHT
from fwlib.readers.parameters import read_mapping
from fwlib.settings import Settings, make_settings

log = logging.getLogger("fwlib")
RESULTS = ["kind", "web", "name", "sensitivity", "amplification", "verdict"]
LONGEST_PATH, LONGEST_IN_RUN, LONGEST_NAME = 259, 110, 150  # characters
Outcomes = Generator[tuple[str, dict[str, bytes] | BaseException], None, None]


@dataclass(frozen=True)
class Job:
    """All that a machine with fwlib and none of our files needs to make one run."""

    record: dict[str, Any]
    chapters: list[str]
    html: bool
    archive: dict[str, bytes]


def sweep(
    grid: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    html: bool = False,
    chapters: str | Iterable[str] | None = None,
    scheduler: str | None = None,
    archive: str | Path | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run the chapters for every combination in ``grid``; return the table of ``out/sweep.csv``.

    ``grid`` is a YAML file, or a mapping from setting to values. Keywords are settings for all
    runs. Runs that are already complete are kept. If any fails, the others are still made and
    gathered, and then :class:`RunError` is raised.
    """
    varied = dict(grid) if isinstance(grid, Mapping) else read_mapping(grid)
    out, chosen = Path(out), choose(chapters, notebooks())
    runs = {_folder_name(n, out): run for n, run in _combinations(varied, settings).items()}
    if html and chosen != list(notebooks()):
        raise InputError("--html needs every chapter. Leave out --chapters, or --html.")
    found = find_archive(archive)
    if not found and any(run.sampler == "published" for run in runs.values()):
        raise InputError(f"Sampler published needs the authors' archive. {REMEDY}")
    raw = {name: (found.folder / name).read_bytes() for name in CHECKSUMS} if found else {}
    claim(out, "sweep", keep=True)

    jobs = {n: Job(make_record(s, bool(found), chosen), chosen, html, raw) for n, s in runs.items()}
    jobs = {name: job for name, job in jobs.items() if not _is_done(out / name, job)}
    log.info("Already done: %d of %d.", len(runs) - len(jobs), len(runs))
    failures = {}
    with closing(_on_cluster(jobs, scheduler) if scheduler else _here(jobs)) as outcomes:
        for i, (name, outcome) in enumerate(outcomes, 1):
            try:
                if isinstance(outcome, BaseException):
                    raise RunError(str(outcome) or repr(outcome))
                with replacing(out / name, "book") as draft:
                    write_files(outcome, draft)
            except (InputError, RunError) as error:
                failures[name] = f"{name}: {error}"
            log.info("[%d/%d] %s %s", i, len(jobs), "Failed" if name in failures else "Ran", name)

    table = pd.concat(
        [
            _results(None if name in failures else out / name, run).assign(
                run=name, **run.model_dump(include=set(varied))
            )
            for name, run in runs.items()
        ],
        ignore_index=True,
    )[["run", *varied, *RESULTS]]
    _write_summary(table, out)
    if failures:
        news = f"{len(failures)} of {len(runs)} runs failed; the others are in {out / 'sweep.csv'}."
        raise RunError("\n".join([news, *failures.values()]))
    return table


def _combinations(grid: dict[str, Any], fixed: dict[str, Any]) -> dict[str, Settings]:
    """Each combination's validated settings, by a name that gives those that vary."""
    lists = {
        name: list(v) if isinstance(v, list | tuple | range) else [v] for name, v in grid.items()
    }
    if not lists or not all(lists.values()):
        raise InputError("A grid needs settings, each with values. Write, say, `seed: [1, 2]`.")
    if both := set(lists) & set(fixed):
        raise InputError(f"{min(both)} is given both in the grid and by -p. Keep one of them.")
    runs = {}
    for values in product(*lists.values()):
        run = make_settings(**fixed, **dict(zip(lists, values, strict=True)))
        named = [name for name in lists if len(lists[name]) > 1] or list(lists)
        name = ",".join(f"{name}={getattr(run, name)}".lower() for name in named)
        runs[name] = run
    return runs


def _folder_name(name: str, out: Path) -> str:
    """The name, cut short and marked where a run's paths would be too long for Windows."""
    mark = f"~{hashlib.sha256(name.encode()).hexdigest()[:12]}"
    earlier = [*out.glob(f"*{mark}"), *([out / name] if len(name) <= LONGEST_NAME else [])]
    if found := next(filter(Path.is_dir, earlier), None):
        return found.name
    room = min(LONGEST_PATH - len(f"{out.absolute()}/") - LONGEST_IN_RUN, LONGEST_NAME)
    if len(name) <= max(room, 24):
        return name
    return name[: min(max(room, 24) - len(mark), 130)] + mark


def _is_done(folder: Path, job: Job) -> bool:
    if not is_whole(folder) or (job.html and not (folder / "html").exists()):
        return False
    try:
        return not differences(read_record(folder), job.record)
    except InputError:
        return False


def make_run(job: Job) -> dict[str, bytes]:
    """The files of one run folder. This is what a worker is asked to do."""
    settings = make_settings(**job.record["settings"])
    if other := differences(make_record(settings, bool(job.archive), job.chapters), job.record):
        raise RunError(f"The worker has other {', '.join(other)}. Install the same fwlib there.")
    return _files_of_run(job, 1, None)


def _files_of_run(job: Job, cores: int, kernels: Kernels | None) -> dict[str, bytes]:
    settings = make_settings(**job.record["settings"])
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as run:
        write_files(job.archive, Path(source))
        archive = find_archive(source) if job.archive else None
        run_chapters(settings, archive, Path(run), job.chapters, cores=cores, kernels=kernels)
        if job.html:
            render(Path(run))
        return read_files(Path(run))


def _here(jobs: dict[str, Job]) -> Outcomes:
    kernels = {name: Kernels(len(job.chapters) > 2) for name, job in jobs.items()}
    cores = -(-usable_cores() // max(len(jobs), 1))
    with ThreadPoolExecutor(usable_cores()) as pool:
        names = {pool.submit(_files_of_run, job, cores, kernels[n]): n for n, job in jobs.items()}
        try:
            for future in as_completed(list(names)):
                yield names.pop(future), future.exception() or future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for running in kernels.values():
                running.stop()


def _on_cluster(jobs: dict[str, Job], scheduler: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra: fwlib[cluster].") from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). "
            "Start one, or leave out --scheduler."
        ) from None
    with client:
        if not client.nthreads():
            log.warning("The cluster has no workers yet; waiting for one.")
        names = {client.submit(make_run, job, pure=False): name for name, job in jobs.items()}
        for future in distributed.as_completed(list(names), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # the run's own, or Dask's if its workers kept dying
                outcome = error
            yield names.pop(future), outcome


def _results(folder: Path | None, settings: Settings) -> pd.DataFrame:
    """One run's position scores, species scores and verdicts, as far as its chapters gave them."""
    if folder is None:
        return pd.DataFrame({"kind": ["failed"]}).reindex(columns=RESULTS)
    scenario = "published" if settings.stressor_set == "published" else ALL_EIGHT
    parts = [pd.DataFrame(columns=RESULTS[:1])]
    for kind, file in (
        ("position", "positions"),
        ("species", "species_scores"),
        ("claim", "claims"),
    ):
        if (path := folder / "tables" / f"{file}.csv").exists():
            table = pd.read_csv(path)
            table = table[table.scenario == scenario] if kind == "species" else table
            parts.append(table.assign(kind=kind, name=table[kind]))
    return pd.concat(parts).reindex(columns=RESULTS)


def _write_summary(table: pd.DataFrame, out: Path) -> None:
    from fwlib.figures.style import save_figure
    from fwlib.figures.sweep import sweep_summary
    from fwlib.paper.stored import read_stored

    names = read_stored("groups").set_index("group")["name"].to_dict()
    with replacing(out, "sweep") as draft:
        table.to_csv(draft / "sweep.csv", index=False, lineterminator="\n")
        save_figure(sweep_summary(table, names), draft / "sweep")
