"""Cumulative effects, place by place: the index of Beauchesne, Cazelles, Daigle et al.

A site's web is the metaweb among the species present there. Species i has vulnerability μ_ij to
stressor j, whose pressure at the site is D_j. With e_ij = μ_ij D_j, and i *hit* if any e_ij > 0:

    alone_ij    = e_ij
    direct_ij   = w           × mean over the triads of i of  T e_ij
    indirect_ij = (1 - w) / 2 × mean over the triads of i of  T (e_kj + e_lj)

where k and l are the triad's other two species, and w is the weight of direct effects. T depends
on the motif, the place of i in it, and which of the three are hit. A species in no triad has
direct_ij = w e_ij and no indirect effect. The term in e_kj has k as its *source*; the source of
the other two effects is i itself.

Read :func:`triad_sensitivities` for T, and :func:`cumulative_effects` for the three equations. The
means depend only on a site's *state*: which species are absent, present or hit. So they are found
once for each state, by :func:`triad_sums`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.models import CONNECTED, SPECIES
from fwlib.settings import Settings
from fwlib.webs.foodweb import FoodWeb

KEYS = ("site", "species", "stressor", "source")
DIRECT, INDIRECT, ALONE = range(3)
# What one species is to another. Mutual predators are in none of the four motifs.
UNLINKED, PREDATOR, PREY, MUTUAL = range(4)


@dataclass(frozen=True, eq=False)
class Region:
    """A metaweb, where its species live, and the stressors there. Species are in its order."""

    web: FoodWeb
    sites: pd.Index
    stressors: pd.Index
    present: NDArray  # (site, species): true or false
    pressure: NDArray  # (site, stressor): D
    vulnerability: NDArray  # (species, stressor): μ

    def blocks(self, size: int) -> Iterator["Region"]:
        """The region in parts of ``size`` sites, whose effects are independent of each other."""
        for start in range(0, len(self.sites), size):
            part = slice(start, start + size)
            yield replace(
                self,
                sites=self.sites[part],
                present=self.present[part],
                pressure=self.pressure[part],
            )


def scaled_pressure(layer: NDArray) -> NDArray:
    """D, from a raw layer: divided by the 99th percentile of its values above 0, and cut at 1."""
    if not layer.any():
        return layer
    return np.minimum(layer / np.percentile(layer[layer > 0], 99), 1)


def web_among(web: FoodWeb, present: NDArray) -> FoodWeb:
    """The part of a web among the species that are ``present`` (true or false for each)."""
    index = np.cumsum(present) - 1
    links = present[web.prey] & present[web.predator]
    species = tuple(compress(web.species, present))
    return FoodWeb(
        species,
        index[web.prey[links]],
        index[web.predator[links]],
        web.weight[links],
        names=tuple(compress(web.names, present)),
        imports=web.imports[present],
        non_living=tuple(name for name in web.non_living if name in species),
        living=tuple(name for name in web.living if name in species),
    )


def triad_sensitivities(pathways: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """T for each ``motif``, ``species`` (x, y or z) and set of species that are ``hit``: 96 rows.

    T is the mean of abs(S) / perturbation over the pathways that touch exactly the species that
    are hit, and 0 if none is. A process touches every species in its name: a_xy touches x and y.
    """
    touched = ["".join(s for s in SPECIES if s in pathway) for pathway in pathways.pathway]
    size = pathways.sensitivity.abs() / settings.perturbation
    means = size.groupby([pathways.motif, pathways.species, touched]).agg(settings.average)
    rows = []
    for motif, species, flags in product(CONNECTED.values(), SPECIES, np.ndindex(2, 2, 2)):
        hit = "".join(s for s, is_hit in zip(SPECIES, flags, strict=True) if is_hit)
        as_labelled = means.get((motif.name, species, hit), 0.0)
        mirrored_hit = "".join(sorted(motif.mirror(hit)))
        mirrored = means.get((motif.name, motif.mirror(species), mirrored_hit), 0.0)
        if settings.twins == "mirror":
            value = (as_labelled + mirrored) / 2
        else:  # the archive lacks the twin y, so the authors give it the other twin's values
            value = mirrored if species == "y" else as_labelled
        rows.append((motif.name, species, motif.positions[SPECIES.index(species)], hit, value))
    return pd.DataFrame(rows, columns=["motif", "species", "position", "hit", "T"])


def lookup_table(sensitivities: pd.DataFrame) -> NDArray:
    """T of species i in a triad with k and l, and NaN where the three form none of the motifs.

    The axes are: what k is to i, what l is to i, what l is to k, whether k comes before l in the
    web (which labels twins), and whether i, k and l are hit.
    """
    table = np.full((4, 4, 4, 2, 2, 2, 2), np.nan)
    for name, focal, _, hit, value in sensitivities.itertuples(index=False):
        motif = CONNECTED[name]
        for second, third in permutations(s for s in SPECIES if s != focal):
            pairs = [(focal, second), (focal, third), (second, third)]
            arcs = motif.links
            kinds = [PREDATOR * (a + b in arcs) + PREY * (b + a in arcs) for a, b in pairs]
            hits = [int(s in hit) for s in (focal, second, third)]
            are_twins = motif.mirror(second) == third
            order = int(second < third) if are_twins else slice(None)  # or both orders
            table[*kinds, order, *hits] = value
    return table


class TriadSums(NamedTuple):
    """Sums over the triads of one species, in each state of the web that holds it."""

    species: int
    holds: NDArray  # (state): which of all the states those are
    n_triads: NDArray  # (state that holds it)
    total: NDArray  # (state that holds it): the sum of T
    sources: NDArray  # (source): species that can share a triad with it, and be hit
    with_source: NDArray  # (source, state that holds it): the sum of T in the triads of both


def triad_sums(web: FoodWeb, states: NDArray, table: NDArray) -> Iterator[TriadSums]:
    """Sum T over the triads of each species, once for when it is hit and once for when it is not.

    ``states`` is (state, node), true where the node occurs. Of n species, node i is species i when
    it is not hit, and node n + i is the same species when it is. So three nodes have one T.
    """
    eaten_by = np.zeros((len(web), len(web)), dtype=np.int8)
    eaten_by[web.prey, web.predator] = 1
    between_species = PREDATOR * eaten_by + PREY * eaten_by.T
    np.fill_diagonal(between_species, MUTUAL)  # so that no triad holds one species twice

    nodes = np.flatnonzero(states.any(axis=0))
    hit, species = np.divmod(nodes, len(web))
    relation = between_species[np.ix_(species, species)]
    linked = (relation == PREDATOR) | (relation == PREY)
    states = np.ascontiguousarray(states[:, nodes].T)

    for i in range(len(nodes)):
        # A triad of i holds a neighbour k, and l, which is a neighbour of i or of k.
        near = np.flatnonzero(linked[i])
        far = np.flatnonzero(linked[near].any(axis=0) & (relation[i] == UNLINKED))
        others = np.concatenate([near, far])
        k = near[:, None]
        k_first = (species[k] < species[others]).astype(int)
        kinds = (relation[i, k], relation[i, others], relation[near][:, others])
        T = table[*kinds, k_first, hit[i], hit[k], hit[others]]  # (k, l)
        is_triad = (~np.isnan(T)).astype(np.float32)  # exact for counts, and twice as fast
        is_triad[:, : len(near)] /= 2  # a pair of neighbours stands in T twice
        T[np.isnan(T)] = 0

        # A matrix product sums over the third species, in all the states at once.
        holds = states[i]
        occurs = states[others].compress(holds, axis=1).astype(np.float32)  # (l, state)
        n_triads = np.einsum("ks,ks->s", is_triad @ occurs, occurs[: len(near)])
        occurs = occurs.astype(float)
        sums = np.empty_like(occurs)  # (node, state): T over the triads that it shares with i
        np.matmul(T, occurs, out=sums[: len(near)])
        np.matmul(T[:, len(near) :].T, occurs[: len(near)], out=sums[len(near) :])
        sums *= occurs  # if it is there itself

        total = sums.sum(axis=0) / 2  # each triad has two other species
        is_source = hit[others] == 1  # e_kj is 0 unless k is hit
        sources = species[others[is_source]]
        yield TriadSums(species[i], holds, n_triads, total, sources, sums[is_source])


def cumulative_effects(
    region: Region, table: NDArray, direct_weight: float, by: Sequence[str]
) -> NDArray:
    """The three effects, shaped (effect, site, species, stressor, source).

    An axis that is not in ``by`` is summed over, and has length 1.
    """
    mu = region.vulnerability
    hit = region.present & (region.pressure @ mu.T > 0)
    states, state_of_site = _distinct_rows(np.hstack([region.present & ~hit, hit]))

    effects = np.zeros((3, *shape_of(region, by)))
    # In einsum, s is the site, j the stressor and k the source. Those not after "->" are summed.
    kept = ("s" if "site" in by else "") + ("j" if "stressor" in by else "")
    for i, holds, n_triads, total, sources, with_source in triad_sums(region.web, states, table):
        sites = np.flatnonzero(holds[state_of_site])
        state = (np.cumsum(holds) - 1)[state_of_site[sites]]  # each site's place in the sums
        D = region.pressure[sites]
        per_triad = 1 / np.maximum(n_triads[state], 1, dtype=float)
        mean_T = np.where(n_triads[state] > 0, total[state] * per_triad, 1)

        alone = np.einsum(f"sj,j->{kept}", D, mu[i])
        direct = np.einsum(f"s,sj,j->{kept}", mean_T, D, mu[i])
        if "source" in by:
            terms = (with_source[:, state], per_triad[:, None] * D, mu[sources])
            indirect = np.einsum(f"ks,sj,kj->{kept}k", *terms, optimize=True)
        else:
            from_all = with_source.T @ mu[sources]  # (state, stressor)
            indirect = np.einsum(f"s,sj,sj->{kept}", per_triad, from_all[state], D)

        first_slot = np.array([0])  # takes everything, along an axis that is summed over
        at = sites if "site" in by else first_slot
        of_species = effects[:, :, i if "species" in by else 0]
        itself = i if "source" in by else 0
        partners = sources if "source" in by else first_slot
        slots = np.ix_(at, np.arange(effects.shape[3]), partners)
        of_species[ALONE, at, :, itself] += alone.reshape(len(at), -1)
        of_species[DIRECT, at, :, itself] += direct.reshape(len(at), -1)
        of_species[INDIRECT][slots] += indirect.reshape(len(at), effects.shape[3], len(partners))

    effects[DIRECT] *= direct_weight
    effects[INDIRECT] *= (1 - direct_weight) / 2
    return effects


def shape_of(region: Region, by: Sequence[str]) -> tuple[int, ...]:
    """The lengths of the axes (site, species, stressor, source), with 1 for those not in ``by``."""
    lengths = (len(region.sites), len(region.web), len(region.stressors), len(region.web))
    return tuple(n if key in by else 1 for key, n in zip(KEYS, lengths, strict=True))


def _distinct_rows(flags: NDArray) -> tuple[NDArray, NDArray]:
    """The distinct rows of a true-or-false array, and which of them each row is."""
    as_bytes = [row.tobytes() for row in np.packbits(flags, axis=1)]
    _, first, which = np.unique(as_bytes, return_index=True, return_inverse=True)
    return flags[first], which
