import io
import shlex
import shutil

import nbformat
import openpyxl
import pandas as pd
import pytest

import fwlib
from fwlib.cli import main
from fwlib.paths import DATA

DIET, STRESSORS, TRAITS = (DATA / "example" / f"{n}.csv" for n in ("diet", "stressors", "traits"))


@pytest.fixture
def run(capsys):
    def command(*words):
        code = main([str(word) for word in words])
        return code, *capsys.readouterr()

    return command


@pytest.fixture
def quick(small):
    return [word for name, value in small.items() for word in ("-p", name, value)]


def parsed(text):
    return pd.read_csv(io.StringIO(text))


def test_commands_print_what_their_twins_return(run, small, quick):
    twins = [
        (["simulate", *quick], fwlib.simulate(**small)),
        (["describe", DIET], fwlib.describe(DIET)),
        (["census", DIET, "--positions", 30], fwlib.census(DIET, positions=30)),
        (["census", DIET, "--motifs"], fwlib.census(DIET, motifs=True)),
        (["assess", DIET, *quick], fwlib.assess(DIET, **small)),
        (
            ["assess", DIET, *quick, STRESSORS, "--stressors", "fishing,Warming"],
            fwlib.assess(DIET, STRESSORS, only=["Fishing", "Warming"], **small),
        ),
    ]
    for words, expected in twins:
        code, out, _ = run(*words)
        assert code == 0
        pd.testing.assert_frame_equal(parsed(out), expected, check_exact=True, check_dtype=False)


def test_notes_go_to_standard_error(run):
    _, out, err = run("describe", DIET)
    assert out.startswith("species,prey,predators,trophic_level,omnivory_index\n")
    assert "17 species, 48 links" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["simulate", "-p", "sed", 1], "Unknown setting 'sed'. The settings are: seed, n_comm"),
        (["simulate", "-p", "archive", 1], "Unknown setting 'archive'"),
        (["simulate", "-p", "sampler", "magic"], "Use annealing or uniform or published"),
        (["simulate", "-p", "perturbation", "nan"], "above 0 and below 1"),
        (["simulate", "-p", "attack_min", 1], "must be below attack_max"),
        (["book", "nowhere.yml"], "nowhere.yml: cannot be opened"),
        (["book", "-p", "n_communities", 0], "at least 1"),
        (["book", "--chapters", "nowhere"], "nowhere"),
        (["assess", DIET, "--effects", "m"], "applies to a stressor table"),
        (["census", "nowhere.csv"], "nowhere.csv: cannot be opened"),
        (["assess", DIET, "--whole-web"], "needs a table of stressors"),
        (["assess", DIET, STRESSORS, "--traits", TRAITS], "Use one of them"),
        (["diff", DATA, DATA], "not a finished run"),
        (["export", DATA, "--to", "pdf"], "not a finished run"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(run, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    code, out, err = run(*words)
    assert (code, out) == (2, "") and message in err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_parameter_file_gives_way_to_p(run, tmp_path, small, quick, encoding):
    (tmp_path / "p.yml").write_text("perturbation: 1e-3\r\nseed: 5\r\n", encoding=encoding)
    _, out, _ = run("simulate", "--params", tmp_path / "p.yml", "-p", "seed", 6, *quick)
    assert parsed(out).sensitivity.equals(
        fwlib.simulate(perturbation=0.001, seed=6, **small).sensitivity
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("seed = 1", "not settings"),
        ("seed: [", "line 1"),
    ],
)
def test_a_bad_parameter_file_is_explained(run, tmp_path, text, message):
    (tmp_path / "p.yml").write_text(text)
    code, _, err = run("book", tmp_path / "p.yml", "--out", tmp_path / "out")
    assert code == 2 and message in err


def test_a_saved_stressor_table_scores_alike_and_edits_are_never_overwritten(run, tmp_path, quick):
    saved = tmp_path / "derived.csv"
    derive = ["assess", DIET, "--traits", TRAITS, "--save-stressors", saved, *quick]
    assert run(*derive)[:2] == run("assess", DIET, saved, *quick)[:2] == run(*derive)[:2]
    saved.write_text(edited := "species,Noise\nCod,b\n")
    assert run(*derive)[0] == 2 and saved.read_text() == edited


def test_output_is_safe_for_spreadsheets_and_never_replaces_an_input(run, tmp_path):
    (web := tmp_path / "web.csv").write_text("prey,predator\n=1+1,001\n")
    run("describe", web, "--output", tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("001", "s")]
    shutil.copy(DIET, web)
    assert run("describe", web, "--output", web)[0] == 2 and web.read_bytes() == DIET.read_bytes()


def test_reading_options_reach_the_reader(run, tmp_path):
    rows = (
        "victim,hunter,site,g\nmud,worm,A,3\nworm,mud,A,1\nworm,eel,A,2\neel,cat,A,1\nfly,eel,A,0\n"
    )
    (web := tmp_path / "web.csv").write_text(rows)
    options = "--layout links --weight g --ignore cat --ignore fly --non-living mud --prey-first"
    levels = parsed(run("describe", web, *options.split())[1]).set_index("species").trophic_level
    assert levels.to_dict() == {"mud": 1, "worm": 2, "eel": 3}


def test_the_command_shown_for_a_table_of_numbers_works(run, tmp_path, small, quick):
    (table := tmp_path / "my scores.csv").write_text('species,Sea ice,"Nets, deep"\nCod,0.5,2\n')
    code, _, err = run("assess", DIET, table, *quick)
    program, *words = shlex.split(err.splitlines()[-1])
    assert (code, program) == (2, "fwlib")
    expected = fwlib.assess(DIET, fwlib.read_stressors(table, effects="m"), **small)
    assert parsed(run(*words)[1]).sensitivity.tolist() == pytest.approx(list(expected.sensitivity))


def test_the_arena_and_its_estimates(run, tmp_path, small, quick):
    (web := tmp_path / "web.csv").write_text("prey,predator\nKelp,Urchin\nUrchin,Otter\n")
    (stress := tmp_path / "stress.csv").write_text("species,Nets\nUrchin,m\n")
    text = "Group,Biomass,PB,QB\nKelp,100,10,\nUrchin,10,2,10\nOtter,0.1,0.2,20\n"
    (rates := tmp_path / "rates.csv").write_text(text)
    for words, option in (
        (["--arena"], {"arena": True}),
        (["--estimates", rates], {"estimates": rates}),
    ):
        found = parsed(run("assess", web, stress, *words, *quick)[1])
        expected = fwlib.assess(web, stress, **option, **small)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    code, _, err = run("assess", web, stress, "--estimates", rates, "--output", rates, *quick)
    assert code == 2 and "is a file that the command uses" in err and rates.read_text() == text


def test_tidy_strips_outputs_and_counts_what_changed(run, tmp_path):
    cell = nbformat.v4.new_code_cell("1", outputs=[nbformat.v4.new_output("stream", text="1")])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path := tmp_path / "chapter.ipynb")
    assert run("tidy", path) == (0, "", f"Changed {path}\nTidied 1 notebook.\n")
    assert nbformat.read(path, 4).cells[0].outputs == []
    assert run("tidy", path)[2] == "Tidied 0 notebooks.\n"


def test_output_never_replaces_the_saved_stressors(run, tmp_path, quick):
    path = tmp_path / "stressors.csv"
    words = ["assess", DIET, "--traits", TRAITS, "--save-stressors", path, "--output", path]
    assert run(*words, *quick)[0] == 2 and "Hypoxia" in path.read_text()


def test_a_json_parameter_file_may_not_give_a_setting_twice(run, tmp_path):
    (tmp_path / "p.json").write_text('{"seed": 1, "seed": 2}')
    code, _, err = run("simulate", "--params", tmp_path / "p.json")
    assert code == 2 and 'seed is given twice. Write it as JSON, such as {"seed": 2}' in err
