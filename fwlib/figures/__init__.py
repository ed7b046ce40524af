"""The book's style, its motif glyphs, and the drawings that seaborn cannot make.

A tidy table goes in, and a matplotlib Figure comes out. The chapters use the names below.
"""

from fwlib.figures.concept import concept
from fwlib.figures.explorer import explorer
from fwlib.figures.glyphs import add_glyph, label_positions, label_rows
from fwlib.figures.grids import conclusions_chart, verdict_chart
from fwlib.figures.gulf import frame_gulf
from fwlib.figures.maps import draw_map
from fwlib.figures.networks import motif_catalogue, species_pathways, web_by_level
from fwlib.figures.plots import by_metric, tidy_axes, to_figure
from fwlib.figures.species import (
    name_species,
    named_scatter,
    ranked_bars,
    score_table,
    stressor_shares,
)
from fwlib.figures.style import MOTIF_COLOURS, PALETTE, SIGNS, new_figure

__all__ = [
    "MOTIF_COLOURS",
    "PALETTE",
    "SIGNS",
    "add_glyph",
    "by_metric",
    "concept",
    "conclusions_chart",
    "draw_map",
    "explorer",
    "frame_gulf",
    "label_positions",
    "label_rows",
    "motif_catalogue",
    "name_species",
    "named_scatter",
    "new_figure",
    "ranked_bars",
    "score_table",
    "species_pathways",
    "stressor_shares",
    "tidy_axes",
    "to_figure",
    "verdict_chart",
    "web_by_level",
]
