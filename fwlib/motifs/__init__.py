"""Three-species Lotka-Volterra motifs and their responses to stress.

The names below are those that the chapters use.
"""

from fwlib.motifs.bootstrap import interval, resampled_averages
from fwlib.motifs.collapse import collapse_curves
from fwlib.motifs.equilibria import abundances, stressed
from fwlib.motifs.models import CONNECTED, MOTIFS, POSITIONS, SPECIES, WEB_POSITIONS, Motif
from fwlib.motifs.pathways import community_means, community_sensitivities, pathway_table
from fwlib.motifs.positions import ROUNDING, magnitude_class
from fwlib.motifs.roles import (
    distinct_disturbances,
    disturbance_table,
    joint_class,
    role_profiles,
    tested_positions,
)
from fwlib.motifs.stability import is_stable

__all__ = [
    "CONNECTED",
    "MOTIFS",
    "POSITIONS",
    "ROUNDING",
    "SPECIES",
    "WEB_POSITIONS",
    "Motif",
    "abundances",
    "collapse_curves",
    "community_means",
    "community_sensitivities",
    "distinct_disturbances",
    "disturbance_table",
    "interval",
    "is_stable",
    "joint_class",
    "magnitude_class",
    "pathway_table",
    "resampled_averages",
    "role_profiles",
    "stressed",
    "tested_positions",
]
