import csv
import re
from functools import partial

import pandas as pd
import pytest

from fwlib.errors import InputError
from fwlib.readers.messages import Notes
from fwlib.readers.tables.delimited import text_grid
from fwlib.readers.webs import read_web
from fwlib.readers.webs.matrix_doubts import DOUBTS, Guess, cell_kinds, last_row_of_labels

POND = {
    ("algae", "snail"): 1,
    ("algae", "perch"): 0.25,
    ("snail", "perch"): 0.75,
    ("perch", "pike"): 1,
}
CLEAN = "group,snail,perch,pike\nalgae,1,0.25,0\nsnail,0,0.75,0\nperch,0,0,1\npike,0,0,0\n"
BODY = CLEAN.split("\n", 1)[1]

LAYOUTS = {
    "clean": CLEAN,
    "empty corner": ",snail,perch,pike\n" + BODY,
    "no corner, as R writes": "snail,perch,pike\n" + BODY,
    "R's write.table": '"snail" "perch" "pike"\n' + BODY.replace(",", " "),
    "columns in another order": ",pike,snail,perch\nalgae,,1,.25\nsnail,,,.75\nperch,1,,\npike,,,",
    "labels on the right": "pike,perch,snail,\n0,.25,1,algae\n0,.75,0,snail\n1,0,0,perch\n",
    "predator without a row": CLEAN.replace("pike,0,0,0\n", ""),
    "headings in capitals": "GROUP,SNAIL,PERCH,PIKE\n" + BODY,
    "citation": '"Doe, J. (1990). Ponds, 3: 1-9",,,\nA pond,snail,perch,pike\n' + BODY,
    "unquoted citation": "Doe, J., Ponds, 1990\n\n" + CLEAN,
    "banner over the header": ",Predator,,\n" + CLEAN,
    "both roles over the header": "Prey,Predator,,\n,snail,perch,pike\n" + BODY,
    "footnote": CLEAN + "\nCompiled in 1990\n",
    "units row": "group,snail,perch,pike\n,-,-,-\n" + BODY,
    "totals": ",snail,perch,pike,Total\nalgae,1,.25,0,1.25\nsnail,0,.75,0,.75\nperch,0,0,1,1\n"
    "Total,1,1,1,3\n",
    "remarks and biomass": "group,Biomass,snail,perch,pike,Remarks\nalgae,9,1,.25,0,\n"
    "snail,4,0,.75,0,a guess\nperch,2,0,0,1,\n",
    "row numbers": ",group,snail,perch,pike\n1,algae,1,.25,0\n2,snail,0,.75,0\n3,perch,0,0,1\n",
    "Ecopath": ",Prey \\ predator,1,2,3,\n1,pike,,,,\n2,perch,1,,,\n3,snail,,0.75,,\n"
    "4,algae,,0.25,1,\n,Import,0,0,0,\n,Sum,1,1,1,\n,(1 - Sum),0,-1E-07,0,\n",
    "Ecopath with decimal commas": ',Prey \\ predator,1,2,3\n1,pike,,,\n2,perch,"1,000",,\n'
    '3,snail,,"0,750",\n4,algae,,"0,250","1,000"\n,Import,,,\n',
    "Ecopath with numbers in the names": "Prey \\ predator,1,2,3\n1 pike,0,0,0\n2 perch,1,0,0\n"
    "3 snail,0,.75,0\n4 algae,0,.25,1\nImport,0,0,0\n",
    "ids with gaps, out of order": "\t\t9\t2\t5\n1\talgae\t0\t1\t.25\n2\tsnail\t0\t0\t.75\n"
    "5\tperch\t1\t0\t0\n9\tpike\t0\t0\t0\n",
    "names over numbers": ",,snail,perch,pike\n,,2,3,4\n1,algae,1,.25,0\n2,snail,0,.75,0\n"
    "3,perch,0,0,1\n4,pike,0,0,0\n",
    "numbers under names and a corner": ",,snail,perch,pike\n,Prey \\ predator,2,3,4\n"
    "1,algae,1,.25,0\n2,snail,0,.75,0\n3,perch,0,0,1\n4,pike,0,0,0\n",
    "numbers in the headings": ",,1 pike,2 perch,3: snail\n1,pike,,,\n2,perch,1,,\n3,snail,,.75,\n"
    "4,algae,,.25,1\n,Import diet,.1,,\n,Total diet,1.1,1,1\n",
    "numbers under any heading": "#,group,snail,perch,pike\n7,algae,1,.25,0\n8,snail,0,.75,0\n"
    "9,perch,0,0,1\n",
    "pandas' margins": ",snail,perch,pike,All\nalgae,1,.25,0,1.25\nsnail,0,.75,0,.75\n"
    "perch,0,0,1,1\nAll,1,1,1,3\n",
    "rows about the predators": CLEAN + "Trophic level,2,2.75,3.75\nNo. of stomachs,12,30,8\n",
    "rows about the samples": CLEAN + "n,12,30,8\nEmpty stomachs,0,3,1\nMean length (mm),9,80,400\n"
    "Number of stomachs examined,12,33,9\n",
    "subtotals": "prey,snail,perch,pike,Mean\nLower (total),1,1,0,.67\nalgae,1,.25,0,.42\n"
    "snail,0,.75,0,.25\nperch,0,0,1,.33\nTotal fish,0,0,1,.33\nSubtotal,1,1,1,1\n",
    "sample sizes in the headings": "prey,snail (n=12),perch (%),pike (N = 8)\n" + BODY,
    "header repeated": CLEAN.replace("\nperch", "\ngroup,snail,perch,pike\nperch"),
    "Web of Life's abundances": ",Abundance,snail,perch,pike\nAbundance,0,40,9,2\n"
    "algae,90,1,.25,0\nsnail,40,0,.75,0\nperch,9,0,0,1\n",
    "prey over the columns": ",,Prey,,\n,,algae,snail,perch\n,snail,1,0,0\n,perch,.25,.75,0\n"
    ",pike,0,0,1\n",
    "predators beside the rows": ",,algae,snail,perch\nPredator,snail,1,0,0\n,perch,.25,.75,0\n"
    ",pike,0,0,1\n",
    "units under the header": "group,snail,perch,pike\n,%,%,%\n" + BODY,
    "classes over the header": ",Mollusc,Fish,Fish\n" + CLEAN,
    "flows across the boundary": ",snail,perch,pike,Exports,Respiration (g/m2)\n"
    "algae,1,.25,0,1,2\nsnail,0,.75,0,0,2\nperch,0,0,1,0,1\nImports,0,0,0,0,0\nBiomass,3,2,1,,\n",
    "Rpath": CLEAN.replace(",0\n", ",NA\n") + "Import,0.1,NA,0\n",
    "predators named in the corner": "Predator \\ prey,algae,snail,perch\nsnail,1,0,0\n"
    "perch,.25,.75,0\npike,0,0,1\n",
}
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding and blank rows": CLEAN.replace(",", " , ").replace("\n", ",,\n\n"),
    "percent signs": CLEAN.replace("5,", "5 %,").replace(",1", ",1%"),
}


@pytest.mark.parametrize("content", (LAYOUTS | FORMS).values(), ids=LAYOUTS | FORMS)
def test_every_layout_gives_the_same_web(content, saved, links):
    web = read_web(saved(content))
    assert links(web) == POND
    assert len(web) == 4


def as_r_saves(table, **options):
    """What ``read.csv`` and then ``write.csv`` or ``write.table`` make of a table."""
    names = [re.sub(r"\W", ".", re.sub(r"^(?=\d)", "X", name)) for name in table]
    blanks = iter(["X", "X.1"])
    names = [next(blanks) if name.startswith("Unnamed") else name for name in names]
    table = table.set_axis(names, axis=1).set_axis(range(1, len(table) + 1))
    return table.to_csv(na_rep="NA", quoting=csv.QUOTE_NONNUMERIC, **options)


RESAVERS = {
    "to_csv": pd.DataFrame.to_csv,
    "to_csv, no index": partial(pd.DataFrame.to_csv, index=False),
    "write.csv": as_r_saves,
    "write.csv, no row names": partial(as_r_saves, index=False),
    "write.table": partial(as_r_saves, sep=" ", index_label=False),
}


@pytest.mark.parametrize("resave", RESAVERS.values(), ids=RESAVERS)
@pytest.mark.parametrize("layout", ["clean", "empty corner", "row numbers", "Ecopath", "Rpath"])
def test_a_matrix_that_went_through_pandas_or_r_is_the_same_web(layout, resave, saved, links):
    web = read_web(saved(resave(pd.read_csv(saved(LAYOUTS[layout])))))
    assert links(web) == POND
    assert len(web) == 4


def test_r_row_names_shift_no_column_when_the_last_is_empty(saved, links):
    text = "Group cod sprat algae\n1 cod NA NA NA\n2 sprat 1 NA NA\n3 algae NA 1 NA\n"
    assert links(read_web(saved(text))) == {("sprat", "cod"): 1, ("algae", "sprat"): 1}


def test_r_matrix_without_names(saved, links):
    web = read_web(saved(",V1,V2,V3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n"))
    assert links(web) == {("1", "2"): 1, ("2", "3"): 1}


def test_rows_from_zero_under_columns_from_one_are_never_silent(saved):
    rows = ",1,2\n0,cod,0,0\n1,sprat,1,0\n2,krill,0,1\n"
    with pytest.raises(InputError, match="numbered from 0 and columns from 1"):
        read_web(saved(",Prey \\ predator" + rows))
    assert (
        "column 1 is read as the second row, 'sprat'" in read_web(saved(",name" + rows)).notes[-1]
    )


@pytest.mark.parametrize("heading", ["Guild", ""])
def test_a_column_of_classes_gives_no_names(heading, saved):
    text = f"{heading},Prey,seal,cod\nmammal,seal,0,0\nfish,cod,1,0\nfish,sprat,1,1\n"
    assert read_web(saved(text)).names == ("seal", "cod", "sprat")


def test_species_keep_row_order_then_column_only_names(saved):
    web = read_web(saved(",pike,heron,perch\nperch,1,1,0\nalgae,0,0,1\nnewt,0,0,0\n"))
    assert web.species == ("perch", "algae", "newt", "pike", "heron")


def test_codes_are_species_and_descriptions_are_names(saved):
    web = read_web(
        saved(
            "Group\tDescription\tSpecies\tPIK\tPER\n"
            "PIK\tPike\tEsox lucius\t0\t0\nPER\tPerch, large\tPerca\t100\t0.1\n"
            "ALG\tAlgae\tNA\t0\t99.9"
        ),
        threshold=0.1,
    )
    assert web.species == ("PIK", "PER", "ALG")
    assert web.names == ("Pike", "Perch, large", "Algae")
    assert len(web.prey) == 2


def test_transposed_ecopath_export_reads_with_flip(saved, links):
    text = (
        ",1,2,3,4,,\nPrey \\ predator,pike,perch,snail,algae,Import,Sum\n"
        "1,0,1,0,0,0,1\n2,0,0,.75,.25,0,1\n3,0,0,0,1,0,1\n"
    )
    assert links(read_web(saved(text), flip=True)) == POND


def test_names_that_look_like_values_stay_names(saved, links):
    web = read_web(saved(",NA,001,1\nNA,0,1,0\n001,0,0,2\n1,0,0,0\n"))
    assert links(web) == {("NA", "001"): 1, ("001", "1"): 2}


def test_headings_mangled_by_r_find_their_rows(saved):
    web = read_web(saved(",Sand.eel,X0.group\nSand eel,0,1\n0-group,0,0\nkrill,1,0\n"))
    assert web.species == ("Sand eel", "0-group", "krill")


def test_names_that_end_in_digits_do_not_hide_the_commas(saved):
    assert read_web(saved(",sp 1,sp 2\nsp 1,0,1\nsp 2,0,0\n")).species == ("sp 1", "sp 2")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (",algae,snail\nN,40,0\nalgae,0,9\n", "N"),
        (",A,B\nA,0,3\nB,0,0\nN,2,5\n", "N"),
        (",cod,eel,ray\nworm,5,1,0\nTotal zooplankton,2,7,1\ncod,0,0,3\n", "Total zooplankton"),
    ],
)
def test_a_species_may_be_named_like_a_sample_size_or_a_subtotal(text, name, saved):
    assert name in read_web(saved(text)).species


def test_a_measure_beside_two_levels_names_the_option_that_reads_them(saved, links):
    path = saved("prey,Biomass,bee,fly,moth\nrose,7,1,0,0\nlily,3,0,1,2\n")
    with pytest.raises(InputError, match="use --ignore Biomass"):
        read_web(path)
    expected = {("rose", "bee"): 1, ("lily", "fly"): 1, ("lily", "moth"): 2}
    assert links(read_web(path, ignore="Biomass")) == expected


def test_size_classes_are_not_confused(saved):
    assert len(read_web(saved(",cod >35,krill\ncod <35,1,0\nkrill,1,0\n"))) == 3


def test_repeated_names_are_merged_and_reported(saved, links):
    web = read_web(saved(",fly,fly ,toad\nfly,0,0,1\n fly,0,0,1\ndung,1,1,0\n"))
    assert links(web) == {("fly", "toad"): 1, ("dung", "fly"): 1}
    assert "merged 2 duplicate links" in web.notes[1]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN.replace("\nperch", "\npurch"), "column 'perch' and row 'purch'"),
        (CLEAN.replace("snail,perch", "snail,"), "unnamed column 3"),
        (",bee,fly,moth\nrose,1,0,1\nlily,1,1,0\n", "two levels only"),
        ("0,1,1,0\n0,0,1,0\n0,0,0,1\n0,0,0,0\n", "numbered"),
        (CLEAN.replace("0.25", "25%"), "same units"),
        ("Stomachs,12,5,5\n" + CLEAN, "numbers above the header are not read: '12', '5'"),
        (",a,b,Depth\na,0,1,4\nb,0,0,5\n", "--ignore Depth"),
        ("Code,Name,GRE,EEL\nGRE,Heron,0,0\nGRE,Egret,0,0\nEEL,Eel,1,0\n", "which are merged"),
    ],
)
def test_doubtful_readings_are_warned_of(text, warning, saved, caplog):
    read_web(saved(text))
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.75", "lots"), r"line 3, column 3 \('perch'\): 'lots' is not a number"),
        (CLEAN.replace("0.75", "-0.75"), "'-0.75' is negative"),
        (CLEAN.replace("0.75", "1e999"), "not a number"),
        (CLEAN.replace(",1,", ",?,"), r"'\?' is not a number"),
        (",heron,perch\nperch,some,\nalgae,,1\nsnail,,1\n", "'some' is not a number"),
        (",a,b\na,0,q\nb,1,0\n", "'q' is not a number"),
        ("pond,snail,leech\nalgae,1,(1)\nsnail,0,(2)\nleech,0,0\n", "not a number"),
        ("prey,snail,perch\nalgae,lots,<0.01\nsnail,0,0.99\n", "'lots' is not a number"),
        ("a,b,c\nlots,1,0\n0,0,1\n0,0,0\n", "'lots' is not a number"),
        ("a,b,c,d\n1,5,5,5\n2,5,5,5\n3,5,5,5\n3,5,5,5\n3,0,0,0\n", "only repeated numbers"),
        ("a,b,c\n-,-,-\n0,1,0\n0,0,1\n0,0,0\n", "A matrix needs"),
        (",a,b,c\na,-1,-1,0\nb,1,-1,-1\nc,0,1,-1\n", "signed community matrix"),
        (",a,b,c\na,0,-0.4,0\nb,0.1,0,-0.2\nc,0,0.05,0\n", "signed community matrix"),
        (",a,b,c\na,0,-,0\nb,+,0,-\nc,0,+,0\n", "signed community matrix"),
        (",a,b,c\na,0,1,-1\nb,0,0,-9999\nc,0,0,1\n", "is negative"),
        (CLEAN.replace("0.75", "0,75"), "line 3.*beyond the last heading"),
        (CLEAN.replace("snail,0,", "snail,"), "line 3.*2 values for 3 columns"),
        (CLEAN.replace("\nsnail", "\n"), "line 3.*no label"),
        (CLEAN.replace("\nsnail", '\n"snail'), "line 3.*quotation mark"),
        (',a,b\na,0,"1,234"\nb,1,0\n', "decimal mark or a thousands mark"),
        (",1,2,3\nalgae,1,1,0\nsnail,0,1,0\nperch,0,0,1\n", "no column.*--layout square"),
        ("a,b,c\n0,1,.5\n0,.5,1\n0,0,1\n0,0,0\n", "no column heading"),
        ("Group,Trophic level,Biomass,Catch\npike,4,1,2\nperch,3,5,1\n", "not a diet matrix"),
        ("group,snail,perch,pike\n", "line 1"),
        ("prey,a,b\n,0,0\n,1,0\n,0,1\n,0,1\n", "line 2.*no label"),
        ("", "is empty"),
        (" ,,\n\n", "is empty"),
    ],
)
def test_bad_matrices_are_refused_with_the_place(text, message, saved):
    with pytest.raises(InputError, match=rf"^table\.csv.*{message}"):
        read_web(saved(text))


@pytest.mark.parametrize(
    ("cell", "weight"),
    [("<0.1", 0.05), ("< 0,1%", 0.05), ("tr", 0.08), ("Trace", 0.08), ("+", 0.08), ("-1", 20)],
)
def test_amounts_that_were_not_measured_are_links_and_reported(cell, weight, saved, links):
    web = read_web(saved(f"prey;snail;perch\nalgae;80;{cell}\nsnail;0;20\n"))
    assert links(web) == {
        ("algae", "snail"): 80,
        ("algae", "perch"): weight,
        ("snail", "perch"): 20,
    }
    assert f" {weight:g}." in " ".join(web.notes)


@pytest.mark.parametrize("codes", ["GRE,GRE.1", "gre,gre"])
def test_a_repeated_code_keeps_its_species_apart_when_respelled(codes, saved, links):
    text = f"Code,Name,{codes}\nGRE,Heron,0,0\nGRE,Egret,0,0\nEEL,Eel,1,2\n"
    assert links(read_web(saved(text))) == {("EEL", "GRE [Heron]"): 1, ("EEL", "GRE [Egret]"): 2}


def test_groups_that_the_table_calls_dead_are_warned_of(saved):
    web = read_web(saved(",worm,mud,IsAlive\nworm,0,2,1\nmud,5,0,0\n"))
    assert web.notes[-1].endswith("use --non-living mud.")


def test_thousands_marks_are_read_when_other_numbers_settle_them(saved, links):
    for text in (',a,b\na,0,"1,234"\nb,0.5,0\n', ";a;b\na;0;1.234,0\nb;0,5;0\n"):
        assert links(read_web(saved(text))) == {("a", "b"): 1234, ("b", "a"): 0.5}


def test_genus_and_epithet_in_cells_of_their_own(saved, links):
    web = read_web(saved(",,Aus,Bus\n,,sp.,rubra\nDus,sp.,1,0\nEus,major,2,3\n"))
    expected = {("Dus sp.", "Aus sp."): 1, ("Eus major", "Aus sp."): 2}
    assert links(web) == expected | {("Eus major", "Bus rubra"): 3}


def test_numbers_in_no_order_round_a_matrix_are_warned_of(saved):
    web = read_web(saved("0,12,3,1\n5,1,0,0\n2,0,1,0\n7,0,0,1\n1,0,1,0\n3,0,0,1\n"))
    assert "If they are amounts, add a row and a column of names" in web.notes[-1]


def test_a_table_of_rates_is_no_diet_table(saved):
    path = saved("Group,PB,QB,Unassim,Detritus\nPerch,1,4,.2,1\nSnail,2,9,.2,1\nDetritus,,,0,0\n")
    with pytest.raises(InputError, match="and this as --estimates"):
        read_web(path)


def test_names_that_differ_by_a_tag_of_unknown_meaning_stay_apart_with_a_warning(saved):
    web = read_web(saved(",Cod (n=9),Sprat\nCod (eggs),0,1\nSprat,1,0\n"))
    assert len(web) == 3
    assert "'Cod (n=9)' and 'Cod (eggs)'" in web.notes[-1]


def test_a_diet_table_may_also_have_rates(saved, links):
    text = ",PB,QB,eel,cod\ncod,1,4,0,0\neel,1,5,0,1\na,2,9,1,0\nb,2,9,1,0\nc,2,9,1,0\n"
    assert set(links(read_web(saved(text)))) == {("eel", "cod"), *((prey, "eel") for prey in "abc")}


@pytest.mark.parametrize(
    ("rows", "columns"), [("predator", "prey"), (None, "Prey item"), ("Rpred", "Rprey")]
)
def test_the_names_of_a_data_frames_axes_give_the_direction(rows, columns, links):
    frame = pd.DataFrame([[1, 0], [0, 1]], ["vole", "owl"], ["moss", "vole"])
    web = read_web(frame.rename_axis(index=rows, columns=columns))
    assert links(web) == {("moss", "vole"): 1, ("vole", "owl"): 1}


# For each rule, a table that it doubts, the rows above its header, and the column of its labels.
DOUBTED = {
    "numbers_above_the_header": (",7,9\n,a,b\na,0,1\nb,0,0\n", 1, 0, 2),
    "amounts_on_both_sides_of_the_labels": ("x,,b\n0.5,a,1\n0.5,b,0\n", 0, 1, 1),
    "amounts_without_a_heading": (",a,\na,0,1\nb,1,0\n", 0, 0, 1),
    "words_among_the_amounts": (",a,b\na,0,cod\nb,1,eel\n", 0, 0, 2),
    "numbers_that_name_no_species": (",1,2\n1,0,1\n0.5,0,0\n", 0, 0, 1),
    "unmatched_numbers_round_a_full_block": (",1,2\n1,4,1\n3,2,5\n", 0, 0, 1),
    "a_number_in_the_corner": ("7,2,1\n90,0,1\n1,1,0\n", 0, 0, 3),
    "a_header_like_a_row_of_amounts": ("moss,4,7\nvole,0,1\n", 0, 0, 3),
    "labels_like_a_column_of_amounts": ("x,a,b\n4,0,1\n7,1,0\n", 0, 0, 2),
    "a_lone_column_of_amounts": (",mass\nmoss,1\nvole,2\n", 0, 0, 1),
    "labels_that_repeat": (",a,b\nmoss,0,1\nmoss,1,0\n", 0, 0, 1),
}


@pytest.mark.parametrize("rule", DOUBTS, ids=lambda rule: rule.__name__)
def test_each_rule_counts_its_own_doubts_and_none_in_a_plain_matrix(rule):
    def doubts(text, top, key):
        grid = text_grid(text, Notes("table"))
        return rule(Guess(grid, cell_kinds(grid), top, key, last_row_of_labels(grid, key)))

    text, top, key, expected = DOUBTED[rule.__name__]
    assert doubts(text, top, key) == expected
    assert doubts(CLEAN, 0, 0) == 0
