"""Food webs: their census, their scores, and models of them as a whole.

The names below are those that the chapters use.
"""

from fwlib.webs.census import ALL_POSITIONS, SCORED, SHAPES, scored_share
from fwlib.webs.exposure import stressor_counts
from fwlib.webs.niche import niche_web, random_stressors
from fwlib.webs.risk import triad_sensitivities
from fwlib.webs.shapley import shapley_shares

__all__ = [
    "ALL_POSITIONS",
    "SCORED",
    "SHAPES",
    "niche_web",
    "random_stressors",
    "scored_share",
    "shapley_shares",
    "stressor_counts",
    "triad_sensitivities",
]
