"""Simulated annealing, the search that found the published communities. Chains run as arrays.

A proposal moves every free parameter by a uniform step of up to ±½(1 - exp(-T)) of its range,
wrapping at the ends. It is accepted if y and z (z alone if y is a resource) both rise and exceed 1,
and otherwise with probability exp(-d/T), where d is the percent change in x.

Three things make this fast. Most proposals are refused, so each chain tries several at once and
takes the first that is accepted; those after it are forgotten, and do not count. A parameter is a
32-bit integer that spans its range, and so wraps by itself. And equilibria are in single precision,
since the caller judges the end points again.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from fwlib.motifs import derivation
from fwlib.motifs.models import Motif

TEMPERATURES = [tenths / 10 for tenths in range(100, 0, -1)]  # at zero a proposal would not move
PROPOSALS = 100  # at each temperature
GRID = 2**32  # the values that a parameter can take across its range
LEVELS = 2**16  # the values that a random draw can take
EXPONENTIAL_QUANTILES = -np.log((np.arange(LEVELS) + 0.5) / LEVELS)
# A round tries about this many proposals over all chains, and between these numbers for each.
# They are tuned for speed. Changing one changes the random stream, but not its distribution.
TRIES_IN_ALL = 3000
FEWEST_TRIES = 5
MOST_TRIES = 40


@dataclass
class Chains:
    """Where each chain stands, and what is needed to move it."""

    point: NDArray  # (free parameter, chain), as integers
    abundance: NDArray  # (species, chain)
    equilibrium: Callable[[NDArray], list[NDArray]]  # x, y and z at some points
    must_rise: tuple[int, ...]  # the species whose rise is always accepted


def anneal(
    motif: Motif,
    fixed: dict[str, float],
    low: NDArray,
    high: NDArray,
    unit: NDArray,
    rng: np.random.Generator,
) -> NDArray:
    """The end points of chains that start at ``unit``, shaped (free parameter, chain).

    Both have each parameter scaled to [0, 1), from ``low`` to ``high``.
    """
    solve = _compiled_equilibrium(motif, **fixed)
    middle = ((low + high) / 2)[..., None].astype(np.float32)
    spacing = ((high - low) / GRID)[..., None].astype(np.float32)

    def equilibrium(points: NDArray) -> list[NDArray]:
        rates = points.astype(np.float32)
        rates *= spacing
        rates += middle
        found = solve(*rates)  # an abundance that no free parameter affects is a plain number
        return [
            n if hasattr(n, "shape") else np.full(points.shape[1:], n, np.float32) for n in found
        ]

    with np.errstate(all="ignore"):
        start = ((unit - 0.5) * GRID).astype(np.int32)
        must_rise = (2,) if "y" in motif.resources else (1, 2)
        chains = Chains(start, np.concatenate(equilibrium(start[:, None])), equilibrium, must_rise)
        for temperature in TEMPERATURES:
            stride = np.int32(-math.expm1(-temperature) * LEVELS)  # times a draw, it gives a step
            # d < T·E, for an exponential E, has probability exp(-d/T); d is in percent.
            tolerances = (EXPONENTIAL_QUANTILES * (temperature / 100)).astype(np.float32)
            active = np.arange(unit.shape[1])
            proposals_left = np.full(len(active), PROPOSALS)
            while len(active):
                proposals_left -= _move(chains, active, proposals_left, stride, tolerances, rng)
                active = active[proposals_left > 0]
                proposals_left = proposals_left[proposals_left > 0]
    return chains.point / GRID + 0.5


def _move(
    chains: Chains,
    active: NDArray,
    proposals_left: NDArray,
    stride: np.int32,
    tolerances: NDArray,
    rng: np.random.Generator,
) -> NDArray:
    """Move each active chain at most once, and return how many proposals that took."""
    tries = min(max(TRIES_IN_ALL // len(active), FEWEST_TRIES), MOST_TRIES)
    draws = _random_shorts(rng, (1 + len(chains.point), tries, len(active)))
    tolerance = tolerances.take(draws[0].view(np.uint16), mode="wrap")  # (try, chain)
    proposed = draws[1:].astype(np.int32)  # (free parameter, try, chain)
    proposed *= stride
    proposed += chains.point.take(active, axis=1)[:, None]

    old = chains.abundance.take(active, axis=1)
    new = chains.equilibrium(proposed)
    rises = [new[i] > np.maximum(old[i], 1) for i in chains.must_rise]
    accepted = reduce(np.logical_and, rises)
    change_in_x = abs((old[0] - new[0]) / np.maximum(old[0], new[0]))
    accepted |= change_in_x < tolerance

    # Earlier tries get larger numbers, so the largest that is accepted marks the first.
    countdown = np.arange(tries, 0, -1, dtype=np.int8)[:, None]
    n_refused = tries - (accepted * countdown).max(axis=0)
    (movers,) = (n_refused < np.minimum(proposals_left, tries)).nonzero()
    taken = n_refused[movers].astype(np.intp) * len(active) + movers  # in the flat (try, chain)
    moving = active[movers]
    for row, values in zip([*chains.point, *chains.abundance], [*proposed, *new], strict=True):
        row[moving] = values.take(taken)
    return np.minimum(n_refused + 1, tries)


@cache
def _compiled_equilibrium(motif: Motif, **fixed: float) -> Callable[..., list[Any]]:
    """The equilibrium as a function of the free parameters alone, for the inner loop."""
    free = sp.symbols(motif.free)
    values = {sp.Symbol(name): value for name, value in fixed.items()}

    def nest(polynomial: sp.Expr) -> sp.Expr:
        """Horner's form, which takes the fewest multiplications."""
        return sp.horner(polynomial.subs(values), *free)

    fractions = map(sp.fraction, derivation.equilibrium(motif))
    nested = [nest(top) / nest(bottom) for top, bottom in fractions]
    return sp.lambdify(free, nested, modules=[{}], cse=True)


def _random_shorts(rng: np.random.Generator, shape: tuple[int, ...]) -> NDArray:
    """Uniform signed 16-bit integers, cut four at a time from the generator's 64 bits."""
    size = math.prod(shape)
    raw = rng.bit_generator.random_raw(size // 4 + 1)
    return raw.view(np.int16)[:size].reshape(shape)
