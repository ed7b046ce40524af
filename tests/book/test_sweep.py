"""Sweeps, on a copy of the project with one tiny chapter."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

import fwlib
from fwlib.book.folders import read_files
from fwlib.book.record import make_record
from fwlib.book.sweep import Job, _combinations, _folder_name, _results, _write_summary, make_run
from fwlib.errors import InputError, RunError
from fwlib.paths import DATA
from fwlib.settings import DEFAULT

GRID = "seed: [1, 2]\nsampler: uniform\nn_communities: 10"
CHAPTER = """
import os, pathlib, fwlib
assert seed != 13, "unlucky"
pathways = fwlib.simulate(seed=seed, sampler=sampler, n_communities=n_communities)
tables = pathlib.Path(os.environ["FWLIB_OUTPUT"], "tables")
tables.mkdir()
pathways.groupby("position").sensitivity.mean().to_csv(tables / "positions.csv")
"""
# Two workers on loopback, with a cache of their own and no archive. One may die at its work.
ON_A_CLUSTER = """
import concurrent.futures, distributed, fwlib, os, pathlib, signal, sys, time

if __name__ == "__main__":
    grid, out, archive, kill = sys.argv[1:]
    cache = pathlib.Path(f"{out}-workers").absolute()
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, env={"FWLIB_CACHE": str(cache)}, **options) as own,
        own.get_client() as client,
        concurrent.futures.ThreadPoolExecutor(1) as pool,
    ):
        workers = client.run(os.getpid)
        given = {"scheduler": own.scheduler_address, "archive": archive or None}
        running = pool.submit(fwlib.sweep, grid, out, **given)
        if kill:
            while not list(cache.glob("*/chapter-*.lock")) and not running.done():
                time.sleep(0.05)
            busy = next(worker for worker, tasks in client.processing().items() if tasks)
            os.kill(workers[busy], signal.SIGKILL)
        running.result()
"""


def sweep(project, grid, out, code=0):
    project.write("grid.yml", grid)
    return project.finish(project.python("-m", "fwlib", "sweep", "grid.yml", "--out", out), code)


def mean_by_position(**settings):
    return list(fwlib.simulate(**settings).groupby("position").sensitivity.mean())


@pytest.fixture(scope="module")
def swept(new_project):
    project = new_project()
    project.chapter("only", CHAPTER)
    project.write("cluster.py", ON_A_CLUSTER)
    shutil.copytree(DATA / "derived", project.root / "data/derived")
    sweep(project, GRID, "out")
    return project


def test_each_combination_is_run_and_gathered(swept):
    table = pd.read_csv(swept.out / "sweep.csv")
    for seed in (1, 2):
        expected = mean_by_position(seed=seed, sampler="uniform", n_communities=10)
        assert list(table.sensitivity[table.run == f"seed={seed}"]) == pytest.approx(expected)
    assert (swept.out / "sweep.png").exists()
    changes = fwlib.diff(swept.out / "seed=1", swept.out / "seed=2")
    assert list(changes.row[changes.kind == "setting"]) == ["seed"]


def test_the_books_own_scores_and_verdicts_are_gathered_and_drawn(quick_book, tmp_path):
    found = _results(quick_book, DEFAULT)
    claims = pd.read_csv(quick_book / "tables/claims.csv")
    counts = {"position": 14, "species": 103, "claim": len(claims)}
    assert found.kind.value_counts().to_dict() == counts
    assert list(found.verdict.dropna()) == list(claims.verdict)
    other = found.replace({"verdict": {"partly": "holds"}})
    _write_summary(pd.concat([found.assign(run="a"), other.assign(run="b")]), tmp_path)
    assert (tmp_path / "sweep.png").stat().st_size > 100_000


def test_a_sweep_resumes_and_one_failed_run_loses_no_other(swept):
    out = shutil.copytree(swept.out, swept.root / "resumed")
    (out / "seed=2/tables/positions.csv").unlink()
    said = sweep(swept, GRID.replace("2]", "2, 13]"), out, code=1)
    assert "Ran seed=2" in said and "Ran seed=1" not in said
    assert "1 of 3 runs failed" in said and "seed=13: only.ipynb failed in cell 3" in said
    assert read_files(out / "seed=2") == read_files(swept.out / "seed=2")
    kinds = pd.read_csv(out / "sweep.csv").groupby("seed").kind.first()
    assert kinds.to_dict() == {1: "position", 2: "position", 13: "failed"}


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"seed": [1, -1]}, {}, "seed cannot be -1"),
        ({"seeds": [1]}, {}, "Unknown setting"),
        ({"seed": []}, {}, "each with values"),
        ({"seed": [1]}, {"seed": 2}, "Keep one"),
        ({"seed": [1]}, {"chapters": "draft"}, "exactly one of"),
        ({"seed": [1]}, {"chapters": "holistic", "html": True}, "every chapter"),
        ({"sampler": ["uniform", "published"]}, {}, "--fetch"),
    ],
)
def test_the_whole_grid_is_checked_first(tmp_path, grid, options, message):
    with pytest.raises(InputError, match=message):
        fwlib.sweep(grid, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_paths_stay_short_enough_for_windows(tmp_path):
    names = ("sensitivity_threshold", "amplification_threshold", "whole_web_limitation")
    runs = _combinations({name: [0.0123456789, 0.02] for name in (*names, "perturbation")}, {})
    folders = [_folder_name(name, tmp_path) for name in runs]
    deepest = f".fwlib-draft/new/html/_static/mystnb.{'0' * 64}.css"
    assert len(set(folders)) == 16
    assert max(len(str(tmp_path / folder / deepest)) for folder in folders) < 260
    # A run that exists keeps its folder, whatever that is called.
    longest = max(runs, key=len)
    (tmp_path / longest).mkdir()
    assert _folder_name(longest, tmp_path) == longest


def test_a_worker_with_other_code_is_refused():
    job = Job(make_record(DEFAULT, False, ["01_introduction"]), ["01_introduction"], False, {})
    with pytest.raises(RunError, match="other code"):
        make_run(replace(job, record=job.record | {"code": "older"}))


def test_a_cluster_gives_identical_results_although_a_worker_dies(swept):
    pytest.importorskip("distributed")
    swept.write("grid.yml", GRID)
    swept.finish(swept.python("cluster.py", "grid.yml", "shared", "", "kill"))
    out = swept.root / "shared"
    assert (out / "sweep.csv").read_bytes() == (swept.out / "sweep.csv").read_bytes()
    for run in ("seed=1", "seed=2"):
        assert read_files(out / run / "tables") == read_files(swept.out / run / "tables")


def test_the_archive_travels_to_the_workers(archive_folder, swept):
    pytest.importorskip("distributed")
    swept.write("grid.yml", "sampler: published")
    swept.finish(swept.python("cluster.py", "grid.yml", "published", archive_folder, ""))
    found = pd.read_csv(swept.root / "published/sweep.csv").sensitivity
    assert list(found) == pytest.approx(
        mean_by_position(sampler="published", archive=archive_folder)
    )
