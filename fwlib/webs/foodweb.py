"""A food web: species, and links that point from prey to predator."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class FoodWeb:
    """Link ``k`` says that ``species[predator[k]]`` eats ``species[prey[k]]``.

    ``species`` are unique labels, and ``names`` their full names for figures (the labels again,
    if there are none). Each link stands once, with a positive ``weight``; self-loops are kept.
    ``notes`` say how the web was read. ``imports`` is what each species eats from outside the web,
    in the units of ``weight``: no link, and 0 unless the source gave it. ``non_living`` and
    ``living`` are the species that the source or the user declared so; the rest are in neither.
    """

    species: tuple[str, ...]
    prey: NDArray[np.intp]
    predator: NDArray[np.intp]
    weight: NDArray[np.float64]
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    imports: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    non_living: tuple[str, ...] = ()
    living: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.names:
            object.__setattr__(self, "names", self.species)
        if not len(self.imports):
            object.__setattr__(self, "imports", np.zeros(len(self.species)))

    def __len__(self) -> int:
        return len(self.species)

    def __repr__(self) -> str:
        return f"FoodWeb({len(self)} species, {len(self.prey)} links)"

    def by_link(self, values: NDArray) -> NDArray:
        """A value for each link as a square matrix, with prey in rows and predators in columns."""
        matrix = np.zeros((len(self), len(self)))
        matrix[self.prey, self.predator] = values
        return matrix

    def to_frame(self) -> pd.DataFrame:
        """The square matrix of weights, with prey in rows and predators in columns."""
        labels = list(self.species)
        return pd.DataFrame(self.by_link(self.weight), index=labels, columns=labels)

    def to_networkx(self) -> "nx.DiGraph":
        """A directed graph whose edges point from prey to predator and carry a ``weight``."""
        import networkx as nx

        graph = nx.DiGraph()
        for label, name in zip(self.species, self.names, strict=True):
            graph.add_node(label, name=name)
        for prey, predator, weight in zip(self.prey, self.predator, self.weight, strict=True):
            graph.add_edge(self.species[prey], self.species[predator], weight=float(weight))
        return graph


def web_from_links(links: Iterable[Sequence[str]], species: Sequence[str] = ()) -> FoodWeb:
    """An unweighted web from (prey, predator) pairs; ``species`` come first, in their order."""
    pairs = list(dict.fromkeys((prey, predator) for prey, predator in links))
    linked = [label for pair in pairs for label in pair]
    labels = tuple(dict.fromkeys([*species, *linked]))
    index = {label: i for i, label in enumerate(labels)}
    return FoodWeb(
        species=labels,
        prey=np.array([index[prey] for prey, _ in pairs], dtype=np.intp),
        predator=np.array([index[predator] for _, predator in pairs], dtype=np.intp),
        weight=np.ones(len(pairs)),
    )


def web_from_matrix(matrix: NDArray, species: Sequence[str] = ()) -> FoodWeb:
    """A web from a square array with prey in rows. Species are numbered if none are given."""
    prey, predator = np.nonzero(matrix)
    labels = tuple(species) or tuple(f"s{i + 1}" for i in range(len(matrix)))
    return FoodWeb(labels, prey, predator, matrix[prey, predator].astype(float))


def web_among(web: FoodWeb, included: NDArray) -> FoodWeb:
    """The part of a web among the ``included`` species (true or false for each)."""
    new_number = np.cumsum(included) - 1
    links = included[web.prey] & included[web.predator]
    species = tuple(compress(web.species, included))
    return FoodWeb(
        species,
        new_number[web.prey[links]],
        new_number[web.predator[links]],
        web.weight[links],
        names=tuple(compress(web.names, included)),
        imports=web.imports[included],
        non_living=tuple(label for label in web.non_living if label in species),
        living=tuple(label for label in web.living if label in species),
    )
