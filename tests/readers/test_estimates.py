import io

import pandas as pd
import pytest

from fwlib.errors import InputError
from fwlib.readers.estimates import read_estimates
from fwlib.webs.foodweb import web_from_links

WEB = web_from_links(
    [("Algae", "Young pike"), ("Mud", "Young pike"), ("Young pike", "Pike (adult)")]
)
RPATH = """Group,Type,Biomass,PB,QB,EE
Pike (adult),0,0.5,0.4,2,0
Young pike,0,2,1.5,8,0.3
Algae,1,10,20,0,0.04
Mud,2,90,0.5,0,0.1
Anglers,3,0,0,0,0
"""
ECOPATH = """\
,Group name,Hab area (proportion),Biomass in habitat area (t/km²),Biomass (t/km²),\
Total mortality (/year),Production / biomass (/year),Consumption / biomass (/year),\
Production / consumption (/year),Biomass accumulation (t/km²),
,Pike,,,,,,,,,
1,Young pike,0.5,4,2,1.5,,8,0.19,,
2,Pike (adult),1,0.5,0.5,0.4,,2,0.2,-0.01,
3,Algae,1,10,10,,20,,,,
4,Mud,1,90,90,,,,,3,
"""
LIVING = {"Algae": [10, 20, 0], "Young pike": [2, 1.5, 8], "Pike (adult)": [0.5, 0.4, 2]}


@pytest.mark.parametrize(
    "text",
    [
        RPATH,
        RPATH.replace(",", ";").replace(".", ","),
        RPATH.replace("Young pike", "Young.pike").replace("PB,QB", "P/B,Q/B"),
        "My pond, 2020\n" + RPATH + "Discards,2,1,0,0,0\n",
        RPATH + "Total,6,102.5,22.4,10,\n",
        ECOPATH,
        ECOPATH.replace("(/year)", "（/year）"),
        ECOPATH.replace(" / ", "...").replace(" (/year)", "...year.").replace(" (t/", "..t."),
        ECOPATH.encode("cp1252"),
        ECOPATH.replace("Biomass (t/km²)", "Other"),
        ECOPATH.replace("Biomass (t/km²)", "Other").replace("pike,0.5", "pike,50%"),
        "group,biomass_t_km2,p_b_per_year,p_q\nPike (adult),.5,.4,.2\nYoung pike,2,1.5,.1875\n"
        "Algae,10,20,\nMud,90,,\n",
        "Group,B,PB,QB,GE,Type\nPike (adult),.5,,2,.2,\nYoung pike,2,1.5,8,,\nMud,9,,,,2\n"
        "Algae,10,20,,,\n",
    ],
)
def test_ecopath_and_rpath_tables_give_the_same_rates(saved, text):
    table = read_estimates(saved(text), WEB)
    assert list(table.index) == list(WEB.species)
    assert (
        table[table.living].drop(columns=["living", "own_production"]).T.to_dict("list") == LIVING
    )


@pytest.mark.parametrize(("text", "index"), [(RPATH, None), (RPATH, 0), (ECOPATH, None)])
def test_a_dataframe_reads_as_its_file_does(saved, text, index):
    frame = pd.read_csv(io.StringIO(text), index_col=index)
    assert read_estimates(frame, WEB).equals(read_estimates(saved(text), WEB))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RPATH.replace("1.5,8", "1.5,NA"), "line 3: no Q/B above 0 for 'Young pike'. Fill it in"),
        (RPATH.replace("0,2,1.5", "0,,1.5"), "no biomass above 0 for 'Young pike'"),
        (RPATH.replace("0,2,1.5,8,0.3", ",,,,"), "'Young pike' eats, but has no P/B or Q/B"),
        (ECOPATH.replace(",20,", ",,"), "no P/B above 0 for 'Algae'.*--non-living Algae"),
        (RPATH.replace("Algae", "Algea"), r"matches 'Algea' \(did you mean 'Algae'\?\)"),
        (RPATH.replace("Algae,1,10,20,0,0.04\n", ""), "no row for 'Algae'. Add one"),
        (RPATH + "algae,1,9,20,0,0\n", "line 7: 'algae' has a second row"),
        (RPATH.replace("Algae,1", "Algae,1.5"), "'Algae' has type 1.5"),
        (RPATH.replace("Algae,1", "Algae,0"), "'Algae' is a consumer, but has no diet"),
        (
            RPATH.replace("0,2,1.5,8", "1,2,1.5,0"),
            "'Young pike' is a producer by its type, but has",
        ),
        (RPATH.replace("0.4,2", "-0.4,2"), "line 2, column 4.*is negative"),
        (RPATH.replace("QB", "Food"), "lacks 'Q/B'"),
        (RPATH.replace("EE", "P/B"), "a second column gives P/B"),
        (RPATH.replace("Algae", ""), "line 4: a row has numbers but no group"),
        (ECOPATH.replace(",20,,", ",20,,0.2"), "'Algae' is a consumer, but has no diet"),
        (RPATH.splitlines()[0], "has no species. Add a 'Group' column"),
    ],
)
def test_a_fault_names_its_group_and_the_remedy(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_estimates(saved(text), WEB)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (RPATH.replace("0.4,2", "2,0.4"), "'Pike (adult)' produces more than it eats"),
        (RPATH.replace("8,0.3", "8,1.2"), "'Young pike' has an EE above 1"),
        (RPATH.replace("pike,0", "pike,1"), "'Young pike' is a producer by its type"),
        (RPATH.replace("Biomass", "Biomass in habitat area"), "no habitat area for 'Pike (adult)'"),
        (ECOPATH.replace("pike,0.5", "pike,50"), "'Young pike' has a habitat area above 1"),
    ],
)
def test_estimates_that_cannot_be_right_are_warned_of(saved, caplog, text, warning):
    read_estimates(saved(text), WEB)
    assert warning in caplog.text


def test_sound_estimates_get_no_warning(saved, caplog):
    read_estimates(saved(RPATH), WEB)
    read_estimates(saved(ECOPATH), WEB)
    assert not caplog.text
