"""Local stability: the real part of one eigenvalue of the community matrix."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.equilibria import Rates, abundances, evaluate, rates_of, stressed_every_way, where
from fwlib.motifs.models import MOTIFS, SPECIES, Motif
from fwlib.motifs.pathways import Communities, average_over_communities
from fwlib.settings import Settings

# The closed form loses digits where two roots nearly coincide. Within these relative margins
# (of the squared gap of a pair, and of the cubic's slope), LAPACK finds the eigenvalues instead.
CLOSE_PAIR = 1e-5
FLAT_SLOPE = 1e-4


def stability(motif: Motif, rates: Rates, measure: str = "leading") -> NDArray:
    """The largest real part among the eigenvalues; the community is stable if it is negative.

    With ``measure="modulus"`` it is the real part of the eigenvalue of largest modulus, which is
    what the archive holds for every motif that has a link.
    """
    values = dict(rates) | dict(zip(SPECIES, abundances(motif, rates), strict=True))
    if not motif.links:  # the eigenvalues are the diagonal: every fourth of the nine entries
        return evaluate("community_matrix", motif, values)[::4].max(axis=0)

    a, b, c = evaluate("characteristic_coefficients", motif, values)
    result, doubtful = _cubic_root(a, b, c, measure)
    if doubtful.any():
        matrices = evaluate("community_matrix", motif, where(values, doubtful)).T.reshape(-1, 3, 3)
        eigenvalues = np.linalg.eigvals(matrices)
        size = eigenvalues.real if measure == "leading" else abs(eigenvalues)
        result[doubtful] = eigenvalues.real[np.arange(len(size)), size.argmax(axis=1)]
    return result


def is_stable(motif: Motif, communities: pd.DataFrame) -> NDArray:
    """Which communities return to their equilibrium after a small shock."""
    return stability(motif, rates_of(communities)) < 0


def stability_table(communities: Communities, settings: Settings) -> pd.DataFrame:
    """Stability before and after each pathway, and its variation (st_G - st) / st.

    A stable community has st < 0, so a negative variation makes it less stable. An unstable one
    reads the other way, so ``variation_stable`` averages over the stable communities alone, and
    ``n_unstable`` counts the others, always by the leading eigenvalue.
    """
    tables = [_stability_rows(MOTIFS[name], table, settings) for name, table in communities.items()]
    return pd.concat(tables, ignore_index=True)


def _stability_rows(motif: Motif, communities: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    def measure(rates: Rates) -> tuple[NDArray, NDArray]:
        """Stability and its variation, each shaped (pathway code, community)."""
        every_way = stressed_every_way(motif, rates, settings.perturbation)
        after = stability(motif, every_way, settings.stability).reshape(motif.n_codes, -1)
        before = after[0]
        return after, (after - before) / before

    def average(chosen: pd.DataFrame) -> NDArray:
        return average_over_communities(motif, chosen, settings, measure)

    stable = is_stable(motif, communities)
    among_stable = np.full((2, motif.n_codes), np.nan)
    if stable.any():
        among_stable = average(communities[stable])
    if stable.all():
        among_all = among_stable
    elif stable.any() and settings.average == "mean":  # the stable ones need not be solved again
        among_unstable = average(communities[~stable])
        among_all = stable.mean() * among_stable + (~stable).mean() * among_unstable
    else:
        among_all = average(communities)

    codes = list(motif.pathways.values())
    return pd.DataFrame(
        {
            "motif": motif.name,
            "pathway": list(motif.pathways),
            "n_processes": motif.pathway_sizes[codes],
            "initial": among_all[0, 0],
            "stressed": among_all[0, codes],
            "variation": among_all[1, codes],
            "initial_stable": among_stable[0, 0],
            "variation_stable": among_stable[1, codes],
            "n_communities": len(communities),
            "n_unstable": int((~stable).sum()),
        }
    )


def _cubic_root(a: NDArray, b: NDArray, c: NDArray, measure: str) -> tuple[NDArray, NDArray]:
    """The real part of the chosen root of λ³ + aλ² + bλ + c = 0, and where it is in doubt.

    This closed form is many times faster than a solver of eigenvalues. It finds the real root that
    lies furthest from the other two, which then solve a quadratic.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        # With λ = t - shift, the cubic is t³ - 3qt + 2r = 0.
        shift = a / 3
        q = shift * shift - b / 3
        r = shift * (shift * shift - b / 2) + c / 2
        discriminant = r * r - q * q * q

        # Cardano's formula gives the size of t if one root is real, and Viète's if all three are.
        cube_root = np.cbrt(abs(r) + np.sqrt(abs(discriminant)))
        size_of_t = cube_root + q / cube_root
        all_real = discriminant < 0
        root_q = np.sqrt(q[all_real])
        cosine = np.minimum(abs(r[all_real]) / (root_q * q[all_real]), 1)
        size_of_t[all_real] = 2 * root_q * np.cos(np.arccos(cosine) / 3)
        first = -np.copysign(size_of_t, r) - shift

        # One step of Newton's method restores the last digits.
        slope = (3 * first + 2 * a) * first + b
        first -= (((first + a) * first + b) * first + c) / slope

        # The other two are middle ± √squared_gap. Their sum has two formulas; take the one that
        # does not subtract nearly equal numbers.
        product = -c / first
        first_is_largest = first * first > abs(product)
        middle = np.where(first_is_largest, (b - product) / first, -a - first) / 2
        squared_gap = middle * middle - product
        pair_is_real = squared_gap > 0
        larger = middle + np.copysign(np.sqrt(np.maximum(squared_gap, 0)), middle)
        smaller = np.where(pair_is_real, product / larger, middle)

        if measure == "leading":
            result = np.maximum(first, np.maximum(larger, smaller))
        else:
            squared_modulus = np.where(pair_is_real, larger * larger, product)
            result = np.where(first * first > squared_modulus, first, larger)
        pair_is_apart = abs(squared_gap) > CLOSE_PAIR * middle * middle
        first_is_apart = abs(slope) > FLAT_SLOPE * a * a
    return result, ~(pair_is_apart & first_is_apart & np.isfinite(result))
