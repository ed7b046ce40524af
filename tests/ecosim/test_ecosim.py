"""The arena against Rpath's Ecosim, whose answers ``press.R`` made."""

import pandas as pd
import pytest
from ecosim.store import CHAPTER, from_archive, from_rpath

import fwlib
from fwlib.archive import find_archive
from fwlib.paper.chapters import result_of
from fwlib.paper.stored import read_stored
from fwlib.settings import DEFAULT

MODELS = ("bering_sea", "gulf_of_alaska", "chukchi_sea")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("with_estimates", "least"), [(True, 0.98), (False, 0.80)])
def test_the_arena_ranks_groups_as_ecosim_does(ecosim_folder, small, model, with_estimates, least):
    folder = ecosim_folder / model
    web = fwlib.read_web(folder / "diet.csv")
    stressors = fwlib.read_stressors(folder / "stressors.csv", web)
    options = small | {"arena": True, "link_rule": "consumer"}
    options["estimates"] = folder / "estimates.csv" if with_estimates else None
    correlations = []
    for case, ecosim in pd.read_csv(folder / "ecosim.csv").groupby("stressor"):
        both = ecosim.merge(fwlib.assess(web, stressors, only=case, **options), validate="1:1")
        assert len(both) == len(ecosim)
        correlations.append(both.change.corr(both.arena_sensitivity, "spearman"))
    assert len(correlations) == 30 and pd.Series(correlations).median() >= least


def check_stored(tables):
    for name, fresh in tables.items():
        stored = read_stored(name).drop(columns="source")
        pd.testing.assert_frame_equal(
            stored, fresh, check_dtype=False, rtol=1e-6, atol=1e-11, obj=name
        )


def test_the_stored_comparison_is_that_of_rpaths_models(ecosim_folder):
    check_stored(from_rpath(ecosim_folder))


def test_the_stored_arenas_are_those_of_the_archive(archive_folder):
    check_stored(from_archive(find_archive(archive_folder)))


def test_the_chapters_own_lines_give_the_librarys_answer(small):
    settings = DEFAULT.replace(**small)
    by_hand, by_fwlib = (result_of(CHAPTER, name, settings) for name in ("by_hand", "by_fwlib"))
    assert by_hand == pytest.approx(by_fwlib.to_numpy(), abs=1e-8) and by_hand.min() < -0.01


def test_the_chapters_skills_are_medians_of_rank_correlations(small):
    skills = result_of(CHAPTER, "skills", DEFAULT.replace(**small))
    found = skills.set_index(["sea", "predictor", "groups", "stresses"]).value
    rows = read_stored("ecosim_responses").query("sea == 'Chukchi Sea' and `count of effects` == 0")
    cases = [t for case, t in rows.groupby("case") if case.startswith("single")]
    expected = pd.Series([t.Ecosim.corr(t["arena, diets alone"], "spearman") for t in cases])
    key = ("Chukchi Sea", "arena, diets alone", "untouched groups", "one group stressed")
    assert len(cases) == 10 and found[key] == pytest.approx(expected.median(), abs=1e-3)
