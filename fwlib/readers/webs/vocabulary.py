"""The words that headings and labels are known by. Each is matched against `names.keyword`."""

import re

from fwlib.readers.names import keyword, untagged

PREY = "prey|resource|res|food|proie|presa|beute"
PREDATOR = "predator|consumer|con|pred|predateur|depredador|rauber"
# The roles where they are only part of a heading, as in Rprey and Rpred.
PREY_WITHIN = re.compile("(prey|resource|eaten)s?")
PREDATOR_WITHIN = re.compile("(pred(?!ict)(ator)?|consumer|eater)s?")
WEIGHT = re.compile(
    r"(link|edge|diet|interaction|connection)?"
    r"(weight|value|strength|fraction|proportion|prop|percent|percentage|pct|share|flow|flux)s?"
    r"|dietcomposition|dc|poids"
)
WEIGHT_IF_NUMERIC = re.compile(r"diet|interaction|link|presence|present|count|freq|frequency|w|n")

TOTAL = re.compile(r"(grand|sub|row|column|col|diet)?(total|sum|somme)s?(of)?(diet|prey|food)?")
SUMMARY = re.compile(rf"1sum|sumto1|mean|average|{TOTAL.pattern}")
IMPORT = re.compile(r"(diet)?import(s|ed)?(diet)?|inputs?")
BOUNDARY = re.compile(rf"{IMPORT.pattern}|exports?|outputs?|respirations?")
LIVING = re.compile(r"(is)?(alive|living)")
MEASURE = re.compile(
    rf"{LIVING.pattern}|biomass(es)?|storage|trophic(level|position)|abundance|samplesize"
    r"|(body|mean)(mass|size|length|weight)|(no|num|number)of(fish|hosts)(examined|sampled)?"
    r"|(no|number|n)?(of)?(empty)?(stomachs|samples)(examined|analy[sz]ed|withfood)?"
)
NAME = re.compile(r"(group|full|common|species|long)?names?|description")
REMARK = re.compile(r"(note|remark|comment|reference|source)s?")
# These may also be species, or their codes, so they count only over a column that has no row.
ABOUT = re.compile(
    rf"{NAME.pattern}|(group|species|node)?(id|no|nr|number|code|index|type)|(functional)?group"
    rf"|species|taxon|category|guild|{REMARK.pattern}"
    r"|tl|trophic(level|position).*|biomass.*|(body|mean)(mass|size|length).*|abundance|pb|qb|ee"
    r"|production|consumption|egestion|excretion|assimilation|catch(es)?|landings|density"
)


def bare_word(text: str) -> str:
    """The keyword of a label, without units in brackets after it."""
    return keyword(untagged(text))


def role_within(heading: str) -> str:
    """Which of "prey" and "predator" a heading speaks of; "" for neither, or for both."""
    word = keyword(heading)
    of_prey = bool(PREY_WITHIN.search(word) or re.fullmatch(PREY, word))
    of_predator = bool(PREDATOR_WITHIN.search(word) or re.fullmatch(PREDATOR, word))
    if of_prey == of_predator:
        return ""
    return "prey" if of_prey else "predator"
