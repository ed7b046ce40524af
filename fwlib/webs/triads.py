"""Finding triads with bit sets.

Every connected triad has a link. For a link (u, v), the third species that complete a given motif
are those in one relation to u and in another to v: the AND of two sets. A set of species is a row
of 64-bit words, with one bit for each species. So a count takes one pass over the links, 64 species
at a time, and never a loop over triples.

A motif is given by its *arcs*, such as ``("xy", "yz")``, each from prey to predator.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from fwlib.motifs.models import SPECIES
from fwlib.webs.foodweb import FoodWeb

BITS = 64  # in a word
WORDS_AT_ONCE = 2**15  # few enough to stay in the processor's cache


def _relation(arcs: Sequence[str], one: str, other: str) -> str:
    """What ``other`` is to ``one`` in the motif: its predator, its prey, both or none."""
    is_predator = one + other in arcs
    is_prey = other + one in arcs
    if is_predator:
        return "both" if is_prey else "predator"
    return "prey" if is_prey else "none"


def third_of(arc: str) -> str:
    """The species of a motif that is at neither end of an arc."""
    return next(species for species in SPECIES if species not in arc)


class Neighbours:
    """For each species, the sets of the others in each relation to it. Self-loops are ignored.

    ``group`` gives each species a small integer. Each group has words of its own, so that third
    species can be counted by group.
    """

    def __init__(self, web: FoodWeb, group: NDArray | None = None) -> None:
        n = len(web)
        everyone = np.arange(n)
        if group is None:
            group = np.zeros(n, dtype=np.intp)

        # Give each species a bit: group after group, each padded to a whole number of words.
        group_sizes = np.bincount(group, minlength=1)
        group_words = (group_sizes + BITS - 1) // BITS
        n_words = int(group_words.sum())
        padding = BITS * group_words - group_sizes
        padding_before = np.cumsum(padding) - padding
        bit = np.empty(n, dtype=np.intp)
        bit[np.argsort(group, kind="stable")] = everyone + np.repeat(padding_before, group_sizes)
        word = bit // BITS
        mask = np.uint64(1) << (bit % BITS).astype(np.uint64)
        self.species_at_bit = np.zeros(BITS * n_words, dtype=np.intp)
        self.species_at_bit[bit] = everyone
        # (word, group): 1 where the word belongs to the group.
        self.word_in_group = np.eye(len(group_sizes), dtype=np.float32).repeat(group_words, axis=0)

        def bit_sets(owners: NDArray, members: NDArray) -> NDArray:
            """A set for each species, shaped (species, word), with each member in its owner's."""
            words = np.zeros(n * n_words, dtype=np.uint64)
            np.add.at(words, owners * n_words + word[members], mask[members])
            return words.reshape(n, n_words)

        not_a_loop = web.prey != web.predator
        prey = web.prey[not_a_loop]
        predator = web.predator[not_a_loop]
        predators_of = bit_sets(prey, predator)
        prey_of = bit_sets(predator, prey)
        itself = bit_sets(everyone, everyone)
        up_to_itself = np.bitwise_or.accumulate(itself, axis=0)
        all_species = up_to_itself[-1:]
        self.sets = {
            "predator": predators_of & ~prey_of,
            "prey": prey_of & ~predators_of,
            "both": predators_of & prey_of,
            "none": all_species & ~(predators_of | prey_of | itself),
            "earlier": up_to_itself & ~itself,  # in the web's order
            "later": ~up_to_itself,
        }
        is_mutual = (prey_of[prey, word[predator]] & mask[predator]) != 0
        self.links = {
            "predator": (prey[~is_mutual], predator[~is_mutual]),
            "both": (prey[is_mutual], predator[is_mutual]),
        }

    def ends(self, arcs: Sequence[str], arc: str) -> tuple[NDArray, NDArray]:
        """The web's links that could be ``arc`` of the motif, as (prey, predator)."""
        return self.links[_relation(arcs, arc[0], arc[1])]

    def count(self, arcs: Sequence[str], arc: str, twins: str = "") -> NDArray:
        """How many third species complete the motif, shaped (link of :meth:`ends`, group).

        ``twins`` names two species of the motif (such as ``"yz"``) that must stand in the web in
        that order, so that a triad that can be labelled in two ways is found once.
        """
        prey, _ = self.ends(arcs, arc)
        counts = np.zeros((len(prey), self.word_in_group.shape[1]), dtype=np.float32)
        for links, thirds in self._third_species(arcs, arc, twins):
            in_each_word = np.bitwise_count(thirds).astype(np.float32)
            with np.errstate(invalid="ignore"):  # BLAS can flag it, though these are small integers
                np.matmul(in_each_word, self.word_in_group, out=counts[links])
        return counts

    def triads(self, arcs: Sequence[str], twins: str = "") -> Iterator[NDArray]:
        """Every instance of the motif, in batches shaped (3, triad): the indices of x, y and z."""
        arc = arcs[0]
        prey, predator = self.ends(arcs, arc)
        for links, thirds in self._third_species(arcs, arc, twins):
            link, word = np.nonzero(thirds)
            as_bytes = thirds[link, word].astype("<u8").view(np.uint8).reshape(-1, BITS // 8)
            entry, bit = np.nonzero(np.unpackbits(as_bytes, axis=1, bitorder="little"))
            members = {
                arc[0]: prey[links][link[entry]],
                arc[1]: predator[links][link[entry]],
                third_of(arc): self.species_at_bit[BITS * word[entry] + bit],
            }
            if len(entry):
                yield np.stack([members[species] for species in SPECIES])

    def _third_species(
        self, arcs: Sequence[str], arc: str, twins: str
    ) -> Iterator[tuple[slice, NDArray]]:
        """Batches of the links of :meth:`ends`, each link with the set that completes the motif."""
        third = third_of(arc)

        def candidates(end: str) -> NDArray:
            """For each species, if it were this end of the arc, those that could be the third."""
            related = self.sets[_relation(arcs, end, third)]
            if twins == end + third:
                return related & self.sets["later"]
            if twins == third + end:
                return related & self.sets["earlier"]
            return related

        for_prey = candidates(arc[0])
        for_predator = candidates(arc[1])
        prey, predator = self.ends(arcs, arc)
        links_at_once = max(1, WORDS_AT_ONCE // max(1, for_prey.shape[1]))
        for start in range(0, len(prey), links_at_once):
            links = slice(start, start + links_at_once)
            thirds = for_prey.take(prey[links], axis=0)
            thirds &= for_predator.take(predator[links], axis=0)
            yield links, thirds
