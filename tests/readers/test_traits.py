from pathlib import Path

import pytest

from fwlib.errors import InputError
from fwlib.readers.stressors.traits import STRESSORS, stressors_from_traits
from fwlib.readers.webs import read_web

EXAMPLE = Path(__file__).parents[2] / "data" / "example"
HEADER = "species,depth,mobility,calcification,size,gear\n"


@pytest.mark.parametrize(
    ("traits", "expected"),
    [
        ("deep,low,no,small,", "Hypoxia p, SBT p"),
        ("deep,mobile,no,large,", "Hypoxia b"),
        ("surface,low,yes,small,", "SST p"),
        ("surface,mobile,no,small,none", ""),
        ("surface,mobile,no,large,", "Shipping b"),
        ("Benthic,sessile,TRUE,small,", "Acidification p, Hypoxia p, SBT p"),
        ("both,low,no,small,", "Hypoxia p, SBT p, SST p"),
        ("surface + deep,mobile,no,large,", "Hypoxia b, Shipping b"),
        (",,,,trawl; trap and pelagic hunting", "DD m, DNH m, PHB m, Hunting m"),
        ("NA,NA,NA,NA,pelagic trawl", "PHB m"),
    ],
)
def test_rules_of_exposure(traits, expected, saved):
    table = stressors_from_traits(saved(f"{HEADER}x,{traits}\n"))
    assert ", ".join(f"{row.stressor} {row.effect}" for row in table.itertuples()) == expected
    assert tuple(table["stressor"].cat.categories) == STRESSORS


def test_the_example_covers_its_web_and_every_stressor():
    web = read_web(EXAMPLE / "diet.csv")
    table = stressors_from_traits(EXAMPLE / "traits.csv", web)
    assert table.attrs["species"] == web.species
    assert set(table["stressor"]) == set(STRESSORS)


def test_a_missing_optional_trait_is_warned_of(saved, caplog):
    stressors_from_traits(saved("Mobility,Depth,Group\nlow,deep,clam\n"))
    assert "no column for 'calcification', 'size', 'gear'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "x,dep,low,no,small,\n", r"line 2, column 2.*'dep'.*did you mean 'deep'"),
        (HEADER + "x,250,low,no,small,\n", "'250' is not a known depth. Use surface, deep, both"),
        (HEADER + "x,deep,low/mobile,no,small,\n", "not a known mobility"),
        (HEADER + "x,deep,low,no,small,trawl,trap\n", "'trap' has no heading"),
        ("species,depth\nx,deep\n", "lacks 'mobility'"),
    ],
)
def test_bad_traits_are_refused_with_the_place(text, message, saved):
    with pytest.raises(InputError, match=message):
        stressors_from_traits(saved(text))
