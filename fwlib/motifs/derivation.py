"""SymPy derives each motif's equations, equilibrium and Jacobian, and compiles them to NumPy."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import sympy as sp

from fwlib.motifs.models import SPECIES, Motif

STATE = sp.symbols(SPECIES)
Compiled = Callable[[Mapping[str, Any]], list[Any]]


@cache
def per_capita_growth(motif: Motif) -> sp.ImmutableMatrix:
    """Growth of x, y and z per individual: the Lotka-Volterra model of Table S1.

    For the chain:  x:  r_x - a_xx x - a_xy y
                    y:  e_xy a_xy x - a_yz z - m_y
                    z:  e_yz a_yz y - m_z

    Each further link adds such a pair of terms. A rival y also loses a_yy (y + c_yz z).
    """
    symbol = {name: sp.Symbol(name) for name in (*motif.parameters, *SPECIES)}
    growth = {}
    for s in motif.resources:
        growth[s] = symbol[f"r_{s}"] - symbol[f"a_{s}{s}"] * symbol[s]
    for s in motif.consumers:
        growth[s] = -symbol[f"m_{s}"]
    for prey, predator in map(tuple, motif.links):
        attack = symbol[f"a_{prey}{predator}"]
        conversion = symbol[f"e_{prey}{predator}"]
        growth[prey] -= attack * symbol[predator]
        growth[predator] += conversion * attack * symbol[prey]
    if motif.rivals:
        for own, rival in (("y", "z"), ("z", "y")):
            crowding = symbol[own] + symbol[f"c_{own}{rival}"] * symbol[rival]
            growth[own] -= symbol[f"a_{own}{own}"] * crowding
    return sp.ImmutableMatrix([growth[s] for s in SPECIES])


def equations(motif: Motif) -> sp.ImmutableMatrix:
    """dx/dt, dy/dt and dz/dt."""
    return sp.ImmutableMatrix([n * f for n, f in zip(STATE, per_capita_growth(motif), strict=True)])


def interactions(motif: Motif) -> sp.ImmutableMatrix:
    """The matrix B in: per-capita growth = r + B (x, y, z)."""
    return per_capita_growth(motif).jacobian(STATE)


def intrinsic_rates(motif: Motif) -> sp.ImmutableMatrix:
    """The vector r in: per-capita growth = r + B (x, y, z)."""
    return per_capita_growth(motif).subs(dict.fromkeys(STATE, 0))


@cache
def equilibrium(motif: Motif) -> sp.ImmutableMatrix:
    """The abundances at which all three per-capita growth rates vanish, by Cramer's rule."""
    matrix = interactions(motif)
    numerators = -matrix.adjugate(method="berkowitz") * intrinsic_rates(motif)
    determinant = matrix.det(method="berkowitz")
    return sp.ImmutableMatrix([_simplified(top / determinant) for top in numerators])


def _simplified(fraction: sp.Expr) -> sp.Expr:
    """The fraction in lowest terms, with common factors drawn out above and below."""
    top, bottom = sp.fraction(sp.cancel(fraction))
    return sp.factor_terms(top) / sp.factor_terms(bottom)


def jacobian(motif: Motif) -> sp.ImmutableMatrix:
    """The Jacobian of the equations, at any abundances."""
    return equations(motif).jacobian(STATE)


def community_matrix(motif: Motif) -> sp.ImmutableMatrix:
    """The Jacobian at the interior equilibrium, where per-capita growth drops out of it."""
    return (jacobian(motif) - sp.diag(*per_capita_growth(motif))).expand()


def characteristic_coefficients(motif: Motif) -> list[sp.Expr]:
    """(a, b, c) such that the community matrix's eigenvalues solve λ³ + aλ² + bλ + c = 0."""
    matrix = community_matrix(motif)
    a = -matrix.trace()
    b = sp.expand(sum(matrix.minor(i, i) for i in range(3)))
    c = sp.factor_terms(-matrix.det(method="berkowitz"))
    return [a, b, c]


@cache
def compiled(derive: Callable[[Motif], Sequence[sp.Expr]], motif: Motif) -> Compiled:
    """One of the derivations above as a function of named arrays; a matrix comes out flat."""
    expressions = list(derive(motif))
    symbols = sorted(set().union(*(e.free_symbols for e in expressions)), key=str)
    names = [str(symbol) for symbol in symbols]
    function = sp.lambdify(symbols, expressions, modules=[{}], cse=True)
    return lambda values: function(*[values[name] for name in names])
