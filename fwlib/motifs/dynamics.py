"""Abundances through time after a press perturbation."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

from fwlib.motifs import derivation
from fwlib.motifs.equilibria import Rates
from fwlib.motifs.models import SPECIES, Motif

TOLERANCE = 1e-10  # far below the differences between pathways, which are about 1e-4


def trajectory(motif: Motif, rates: Rates, start: ArrayLike, times: ArrayLike) -> pd.DataFrame:
    """Integrate one community from ``start``; a row per time, and columns x, y and z."""
    slopes = derivation.compiled(derivation.equations, motif)

    def change(_: float, state: NDArray) -> list[float]:
        return slopes(dict(rates) | dict(zip(SPECIES, state, strict=True)))

    times = np.asarray(times, dtype=float)
    span = (times[0], times[-1])
    path = solve_ivp(change, span, start, "LSODA", t_eval=times, rtol=TOLERANCE, atol=TOLERANCE)
    return pd.DataFrame(path.y.T, index=pd.Index(times, name="time"), columns=list(SPECIES))
