"""Equilibrium abundances of many communities at once, with and without stress.

To *harm* a process is to change its rate by a share, the ``perturbation`` (1% by default):
mortality rises, and growth, attack and conversion fall. A set of *rates* maps each parameter's name
to a number, or to an array with a value for each community.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.models import Motif, stress_sign

Rates = Mapping[str, Any]
BLOCK = 2**16  # pathways × communities handled at a time, so that the arrays stay in cache
NO_GROWTH = 1e-12  # an invader's growth rate up to this is rounding error


def rates_of(communities: pd.DataFrame) -> dict[str, NDArray]:
    """A table of communities as a set of rates."""
    return {name: communities[name].to_numpy(dtype=float) for name in communities}


def blocks(rates: Rates, cases: int) -> Iterator[dict[str, NDArray]]:
    """Communities a few at a time, each block small enough to be solved for ``cases`` cases."""
    size = max(1, BLOCK // cases)
    for start in range(0, len(rates["r_x"]), size):
        yield {name: values[start : start + size] for name, values in rates.items()}


def where(rates: Rates, chosen: NDArray) -> dict[str, NDArray]:
    """The rates at the places where ``chosen`` is true, each as a flat array."""
    return {name: np.broadcast_to(value, chosen.shape)[chosen] for name, value in rates.items()}


def evaluate(formula: str, motif: Motif, rates: Rates) -> NDArray:
    """The value of the function called ``formula`` in derivation.py, at these rates.

    Its entries run along the first axis, a matrix row by row. The other axes are the rates'.
    """
    from fwlib.motifs import derivation  # SymPy is slow to import, and cached results need none

    function = derivation.compiled(getattr(derivation, formula), motif)
    shape = np.broadcast_shapes(*(np.shape(value) for value in rates.values()))
    with np.errstate(divide="ignore", invalid="ignore"):
        entries = function(rates)
    return np.stack([np.broadcast_to(entry, shape) for entry in entries], dtype=float)


def abundances(motif: Motif, rates: Rates) -> NDArray:
    """`derivation.equilibrium`, with x, y and z along the first axis. It may be negative."""
    return evaluate("equilibrium", motif, rates)


def stressed(motif: Motif, rates: Rates, sizes: NDArray) -> dict[str, Any]:
    """Rates shaped (stress, community), with process i harmed by the share ``sizes[stress, i]``."""
    harmed = dict(rates)
    for i, process in enumerate(motif.processes):
        factor = 1 + stress_sign(process) * sizes[:, i, None]
        harmed[process] = rates[process] * factor
    return harmed


def stressed_every_way(motif: Motif, rates: Rates, perturbation: float) -> dict[str, Any]:
    """Rates under every pathway, which broadcast to the shape (2, ..., 2, community).

    Each process has an axis of its own, unharmed then harmed, with the first process last. So a
    term of the equilibrium is computed only for the processes that it contains, and flattening
    those axes of a result indexes it by pathway code.
    """
    harmed = dict(rates)
    for i, process in enumerate(motif.processes):
        factors = np.array([1, 1 + stress_sign(process) * perturbation])
        later_axes = (1,) * (i + 1)  # of the earlier processes, and of the communities
        harmed[process] = rates[process] * factors.reshape(2, *later_axes)
    return harmed


def surviving_abundances(motif: Motif, rates: Rates) -> NDArray:
    """The equilibrium after any extinctions, with zero for the species lost.

    Where the interior equilibrium is not positive, this is the largest set of species that
    coexist and that none of the lost ones can invade. Of two such sets of one size, the one with
    the lower species (x before y before z) is taken.
    """
    result = abundances(motif, rates)
    has_loss = np.logical_not((result > 0).all(axis=0))
    if not has_loss.any():
        return result

    # Per-capita growth is r + B n, for the abundances n. Each has a first axis for the cases.
    their_rates = where(rates, has_loss)
    r = evaluate("intrinsic_rates", motif, their_rates).T
    B = evaluate("interactions", motif, their_rates).T.reshape(-1, 3, 3)
    settled = np.zeros_like(r)
    unsettled = np.ones(len(r), dtype=bool)
    for survivors in map(list, [*combinations(range(3), 2), *combinations(range(3), 1)]):
        among_survivors = B[:, survivors][:, :, survivors]
        solvable = np.linalg.det(among_survivors) != 0
        solution = np.linalg.solve(among_survivors[solvable], -r[solvable][:, survivors, None])
        n = np.zeros_like(r)
        n[np.ix_(solvable, survivors)] = solution[..., 0]

        growth = r + np.einsum("cij,cj->ci", B, n)
        coexist = (n[:, survivors] > 0).all(axis=1)
        resist_invasion = (np.delete(growth, survivors, axis=1) <= NO_GROWTH).all(axis=1)
        found = unsettled & coexist & resist_invasion
        settled[found] = n[found]
        unsettled &= ~found
    result[:, has_loss] = settled.T
    return result
