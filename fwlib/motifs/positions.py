"""From the pathway table to the 14 positions, and the words that classify a response."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.models import POSITIONS, Motif
from fwlib.settings import Settings

ROUNDING = 1e-12  # a relative change below this is zero


def position_table(pathways: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Each position's average S over all pathways, and A and V over those of several processes.

    Twins are pooled. At the default thresholds, a weak ``entry_point`` has |S| > 0.01, and the
    ``role`` is amplifier if A > 0.0002 and buffer if A < -0.0002.
    """
    every = pathways.groupby("position", sort=False)
    joint = pathways[pathways.n_processes > 1].groupby("position", sort=False)
    table = pd.concat(
        [
            every.motif.first(),
            every.pathway.nunique().rename("n_pathways"),
            every.sensitivity.agg(settings.average),
            joint[["amplification", "variance"]].agg(settings.average),
        ],
        axis=1,
    )
    table["entry_point"] = entry_point(table.sensitivity, settings)
    table["role"] = amplification_role(table.amplification, settings)
    return table.loc[[name for name in POSITIONS if name in table.index]].reset_index()


def position_responses(motif: Motif, S: NDArray, A: NDArray) -> dict[str, tuple[NDArray, NDArray]]:
    """For each position, its S under every pathway, and its A under those of several processes.

    ``S`` and ``A`` are (species, pathway code, community). Each result is (twin, pathway,
    community), since twins are pooled.
    """
    size = motif.pathway_sizes
    by_position = {}
    for position in motif.positions:
        holders = np.array(motif.positions) == position
        by_position[position] = (S[holders][:, size > 0], A[holders][:, size > 1])
    return by_position


def sign_beyond(values: pd.Series, threshold: float) -> pd.Series:
    """Each value's sign if its size exceeds the threshold by more than rounding; otherwise 0."""
    return np.sign(values) * (values.abs() > threshold + ROUNDING)


def entry_point(sensitivity: pd.Series, settings: Settings) -> pd.Series:
    """Whether S marks a negative or a positive weak entry point."""
    signs = sign_beyond(sensitivity, settings.sensitivity_threshold)
    return signs.map({-1: "negative", 0: "neither", 1: "positive"})


def amplification_role(amplification: pd.Series, settings: Settings) -> pd.Series:
    """Whether A marks a buffer or an amplifier: the paper's label, which goes by its sign."""
    signs = sign_beyond(amplification, settings.amplification_threshold)
    return signs.map({-1: "buffer", 0: "neither", 1: "amplifier"})


def magnitude_class(sensitivity: pd.Series, amplification: pd.Series, tolerance: float) -> NDArray:
    """The joint effect against the sum of its parts: additive, larger, smaller or reversed."""
    additive = sensitivity - amplification
    conditions = {
        "additive": amplification.abs() <= tolerance,
        "reversed": sensitivity * additive < 0,
        "larger": abs(sensitivity) > abs(additive),
    }
    return np.select(list(conditions.values()), list(conditions), "smaller")


def sign_label(amplification: pd.Series) -> pd.Series:
    """The paper's word for a joint effect, which goes by the sign of A alone."""
    signs = sign_beyond(amplification, 0)
    return signs.map({-1: "antagonistic", 0: "additive", 1: "synergistic"})
