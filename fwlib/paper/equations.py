"""The book's formulas, typeset from the derivation that the code runs."""

import sympy as sp

from fwlib.motifs import derivation
from fwlib.motifs.communities import fixed_rates, free_range
from fwlib.motifs.models import SPECIES, Motif
from fwlib.settings import Settings


def sum_latex(expression: sp.Expr) -> str:
    """A sum in LaTeX, with its gains before its losses."""
    terms = sorted(expression.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign())
    return " + ".join(sp.latex(term) for term in terms).replace("+ - ", "- ")


def parameter_values(motif: Motif, settings: Settings) -> dict[str, list[str]]:
    """A motif's parameters, grouped by their value or range."""
    fixed = fixed_rates(motif, settings)
    grouped: dict[str, list[str]] = {}
    for name in motif.parameters:
        low, high = free_range(name, settings)
        value = f"= {fixed[name]:g}" if name in fixed else f"in [{low:g}, {high:g}]"
        grouped.setdefault(value, []).append(name)
    return grouped


def _aligned(lines: list[str], between: str = r" \\ ") -> str:
    return r"\begin{aligned}" + between.join(lines) + r"\end{aligned}"


def system_latex(motif: Motif) -> str:
    """A motif's three equations."""
    pairs = zip(SPECIES, derivation.per_capita_growth(motif), strict=True)
    return _aligned([rf"\dot {s} &= {s}\,({sum_latex(growth)})" for s, growth in pairs])


def parameters_latex(motif: Motif, settings: Settings) -> str:
    """The fixed values and the ranges of a motif's parameters."""
    lines = []
    for value, names in parameter_values(motif, settings).items():
        symbols = ", ".join(sp.latex(sp.Symbol(name)) for name in names)
        lines.append(symbols + " &" + value.replace("in", r"\in"))
    return _aligned(lines)


def equilibrium_latex(motif: Motif) -> str:
    """The interior equilibrium. A long denominator that all three share is named D."""
    fractions = [sp.fraction(entry) for entry in derivation.equilibrium(motif)]
    shared = sp.gcd_list([bottom for _, bottom in fractions])
    if not shared.is_Add:
        pairs = zip(SPECIES, derivation.equilibrium(motif), strict=True)
        return _aligned([f"{s}^* &= {sp.latex(entry)}" for s, entry in pairs], r" \\[6pt] ")
    lines = [
        rf"{sp.latex(sp.cancel(bottom / shared) * sp.Symbol('D'))}\,{s}^* &= {_wrapped(top)}"
        for s, (top, bottom) in zip(SPECIES, fractions, strict=True)
    ]
    return _aligned([*lines, f"D &= {_wrapped(shared)}"])


def _wrapped(polynomial: sp.Expr) -> str:
    """A polynomial in LaTeX, broken after its third term if it has more than four."""
    terms = sorted(
        polynomial.expand().as_ordered_terms(), key=lambda t: t.could_extract_minus_sign()
    )
    if len(terms) <= 4:
        return sum_latex(sp.Add(*terms))
    rest = sum_latex(sp.Add(*terms[3:]))
    return (
        rf"{sum_latex(sp.Add(*terms[:3]))} \\ &\quad {'' if rest.startswith('-') else '+'} {rest}"
    )


def jacobian_latex(motif: Motif) -> str:
    """The Jacobian at the interior equilibrium."""
    return "J = " + sp.latex(derivation.community_matrix(motif), mat_str="pmatrix", mat_delim="")
