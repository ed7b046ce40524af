"""The six motifs, each declared once. Everything else about them follows from these lines.

Species are x, y and z, and link ``xy`` means that y eats x. A *position* is a role in a motif, such
as ``chain_predator``. Two species that hold one position are *twins*.

A *process* is a rate that a stressor can change: growth r, mortality m, attack a or conversion e.
A *pathway* is a set of processes that are harmed together, and its *code* is the sum of 2^i over
its processes i. In the chain r_x is 1, m_y is 2 and m_z is 4, so the code of r_x+m_y is 3.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

SPECIES = ("x", "y", "z")
# The rates that the paper fixes for all communities.
GROWTH = 1.0  # r, of every resource
CONVERSION = 0.5  # e, of every link
COMPETITION = 0.001  # c, between rival consumers


@dataclass(frozen=True)
class Motif:
    """A three-species module. ``rivals`` adds direct competition between its two consumers."""

    name: str
    title: str
    links: tuple[str, ...]  # such as ("xy", "yz")
    roles: tuple[str, str, str]  # of x, y and z, such as "resource"
    rivals: bool = False

    @cached_property
    def consumers(self) -> tuple[str, ...]:
        """The species that eat another."""
        return tuple(s for s in SPECIES if any(link[1] == s for link in self.links))

    @cached_property
    def resources(self) -> tuple[str, ...]:
        """The species that eat no other, and grow by themselves."""
        return tuple(s for s in SPECIES if s not in self.consumers)

    @cached_property
    def positions(self) -> tuple[str, ...]:
        """The positions of x, y and z."""
        return tuple(f"{self.name}_{role}" for role in self.roles)

    @cached_property
    def processes(self) -> tuple[str, ...]:
        """The rates that stressors can alter: growth, mortality, attack and conversion."""
        return (
            *(f"r_{s}" for s in self.resources),
            *(f"m_{s}" for s in self.consumers),
            *(f"a_{link}" for link in self.links),
            *(f"e_{link}" for link in self.links),
        )

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The processes, then self-limitation (a_xx, which is no attack rate) and competition."""
        limited = SPECIES if self.rivals else self.resources
        competition = ("c_yz", "c_zy") if self.rivals else ()
        return (*self.processes, *(f"a_{s}{s}" for s in limited), *competition)

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The parameters that differ between communities: mortalities and attack rates."""
        return tuple(name for name in self.processes if name.startswith(("m_", "a_")))

    @cached_property
    def twins(self) -> tuple[int, ...]:
        """Which of the three species (0, 1, 2) share a position."""
        return tuple(i for i, role in enumerate(self.roles) if self.roles.count(role) > 1)

    @cached_property
    def twin_letters(self) -> str:
        """The species that share a position, such as ``"yz"``; empty if none do."""
        return "".join(SPECIES[i] for i in self.twins)

    def mirror(self, name: str) -> str:
        """The name of a species or a process once the twins have swapped letters.

        In exploitative competition ``a_xy`` becomes ``a_xz``. Without twins, nothing changes.
        """
        return name.translate(str.maketrans(self.twin_letters, self.twin_letters[::-1]))

    @cached_property
    def pathways(self) -> dict[str, int]:
        """Each pathway's name and code, shortest first. Bit i is set if it harms process i."""
        codes = {}
        for size in range(1, len(self.processes) + 1):
            for chosen in combinations(self.processes, size):
                codes["+".join(chosen)] = sum(1 << self.processes.index(name) for name in chosen)
        return codes

    @cached_property
    def n_codes(self) -> int:
        """The number of pathway codes, with 0 for no stress."""
        return 2 ** len(self.processes)

    @cached_property
    def harms(self) -> NDArray:
        """Shaped (pathway code, process): 1 where the pathway harms the process, and else 0."""
        return to_bits(np.arange(self.n_codes), len(self.processes))

    @cached_property
    def pathway_sizes(self) -> NDArray:
        """|G|, the number of processes, for each pathway code."""
        return self.harms.sum(axis=1)


_LEVELS = ("resource", "mesopredator", "predator")
MOTIFS = {
    motif.name: motif
    for motif in (
        Motif("chain", "Food chain", ("xy", "yz"), _LEVELS),
        Motif("omnivory", "Omnivory", ("xy", "xz", "yz"), _LEVELS),
        Motif(
            "exploitative",
            "Exploitative competition",
            ("xy", "xz"),
            ("resource", "consumer", "consumer"),
            rivals=True,
        ),
        Motif(
            "apparent", "Apparent competition", ("xz", "yz"), ("resource", "resource", "consumer")
        ),
        Motif("partial", "Partially connected", ("xy",), ("resource", "consumer", "isolated")),
        Motif("disconnected", "Disconnected", (), ("species", "species", "species")),
    )
}
# The four motifs that join all three species, and so can be found in a web.
CONNECTED = {name: motif for name, motif in MOTIFS.items() if len(motif.links) > 1}

# Each position's motif, and the first of x, y, z (0, 1, 2) that holds it.
POSITIONS = {
    position: (motif, motif.positions.index(position))
    for motif in MOTIFS.values()
    for position in motif.positions
}
WEB_POSITIONS = [name for name, (motif, _) in POSITIONS.items() if motif.name in CONNECTED]


def position_title(position: str) -> str:
    """``chain_predator`` as "chain predator"."""
    return position.replace("_", " ")


def stress_sign(process: str) -> int:
    """The direction in which a stressor moves a rate: up for mortality, down for the others."""
    return 1 if process.startswith("m_") else -1


def from_bits(flags: NDArray) -> NDArray:
    """Each row of 0s and 1s as one number, lowest bit first: [1, 1, 0] gives 3."""
    return flags @ 2 ** np.arange(flags.shape[-1])


def to_bits(codes: NDArray, n_bits: int) -> NDArray:
    """The reverse of :func:`from_bits`, along a new last axis."""
    return (codes[..., None] >> np.arange(n_bits)) & 1
