"""The arena against Rpath's Ecosim, whose answers ``press.R`` made."""

import shutil

import numpy as np
import pandas as pd
import pytest

import fwlib
from fwlib.paper.chapters import result_of
from fwlib.paper.stored import read_stored
from fwlib.settings import DEFAULT

CHAPTER = "way_forward/ecosim"
MODELS = ("bering_sea", "gulf_of_alaska", "chukchi_sea")


def beside_ecosim(folder, **options):
    """For each of the 30 stresses, Ecosim's ``change`` beside the arena's."""
    web = fwlib.read_web(folder / "diet.csv")
    stressors = fwlib.read_stressors(folder / "stressors.csv", web)
    tables = []
    for case, ecosim in pd.read_csv(folder / "ecosim.csv").groupby("stressor"):
        both = ecosim.merge(fwlib.assess(web, stressors, only=case, **options), validate="1:1")
        assert len(both) == len(ecosim)
        tables.append(both)
    assert len(tables) == 30
    return tables


@pytest.mark.parametrize("model", MODELS)
def test_on_ecosims_own_terms_the_arena_gives_its_changes_in_size(ecosim_folder, small, model):
    folder = ecosim_folder / model
    tables = beside_ecosim(
        folder, estimates=folder / "estimates.csv", link_rule="consumer", **small
    )
    errors = [
        np.linalg.norm(t.arena_sensitivity - t.change) / np.linalg.norm(t.change) for t in tables
    ]
    assert np.median(errors) < 0.085  # an independent implementation has 4 to 8%


def test_at_the_defaults_the_arena_ranks_as_the_book_says(ecosim_folder, small):
    medians = []
    for model in MODELS:
        tables = beside_ecosim(ecosim_folder / model, arena=True, **small)
        medians.append(np.median([t.change.corr(t.arena_sensitivity, "spearman") for t in tables]))
    assert [min(medians), max(medians)] == pytest.approx([0.82, 0.89], abs=0.005)


@pytest.fixture(scope="module")
def result(ecosim_folder, tmp_path_factory):
    """A variable of the chapter, when it is run on three of each sea's stresses."""
    folder = shutil.copytree(
        ecosim_folder, tmp_path_factory.mktemp("rpath") / "few", copy_function=shutil.copyfile
    )
    for model in MODELS:
        answers = pd.read_csv(folder / model / "ecosim.csv", dtype=str)
        few = answers[answers.stressor.isin(["single_07", "single_08", "mix_01"])]
        few.to_csv(folder / model / "ecosim.csv", index=False)
    return lambda name: result_of(CHAPTER, name, DEFAULT, rpath_folder=str(folder))


def test_the_stored_comparison_is_that_of_rpaths_models(result):
    for name, fresh in result("comparison").items():
        stored = read_stored(name).drop(columns="source")
        stored = stored[stored.case.isin(fresh.case)].reset_index(drop=True)
        assert stored.sea.nunique() == 3
        pd.testing.assert_frame_equal(stored, fresh, check_dtype=False, atol=1e-9, obj=name)


def test_the_chapters_own_lines_give_the_librarys_answer(result):
    by_hand = result("by_hand")
    assert by_hand == pytest.approx(result("by_fwlib").to_numpy(), abs=1e-8)
    assert by_hand.min() < -0.01


def test_the_chapters_skills_are_medians_of_rank_correlations(result):
    found = result("skills").set_index(["sea", "predictor", "groups", "stresses"]).value
    rows = result("responses").query("sea == 'Chukchi Sea' and `count of effects` == 0")
    cases = [t for case, t in rows.groupby("case") if case.startswith("single")]
    expected = np.median([t.Ecosim.corr(t["arena, diets alone"], "spearman") for t in cases])
    key = ("Chukchi Sea", "arena, diets alone", "untouched groups", "one group stressed")
    assert found[key] == pytest.approx(expected, abs=1e-3)
