"""The six-species web of Figure 1, and the omnivory triad of its panel C."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fwlib import simulation
from fwlib.motifs.equilibria import abundances
from fwlib.motifs.models import MOTIFS, SPECIES, from_bits
from fwlib.settings import Settings
from fwlib.webs.exposure import exposure_of, process_stress
from fwlib.webs.foodweb import web_from_links
from fwlib.webs.realised import CASES, FIRST_CASE, weighted_triads

LINKS = pd.DataFrame(
    [
        ("krill", "capelin"),
        ("copepods", "capelin"),
        ("capelin", "cod"),
        ("capelin", "beluga"),
        ("cod", "beluga"),
        ("capelin", "humpback"),
        ("krill", "humpback"),
    ],
    columns=["prey", "predator"],
)
WEB = web_from_links(
    LINKS.to_numpy(), species=("krill", "copepods", "capelin", "cod", "beluga", "humpback")
)
STRESSORS = pd.DataFrame(
    [
        ("capelin", "fishing", "m", 1.0),
        ("cod", "fishing", "m", 1.0),
        ("beluga", "shipping", "b", 1.0),
        ("humpback", "shipping", "b", 1.0),
        ("copepods", "temperature", "p", 1.0),
    ],
    columns=["species", "stressor", "effect", "intensity"],
)
EXPOSURE = exposure_of(WEB.species, STRESSORS)

TRIAD = {"x": "capelin", "y": "cod", "z": "beluga"}
RATES = {
    "r_x": 1.02,
    "a_xx": 0.0009,
    "a_xy": 0.001721439,
    "a_xz": 0.0003540844,
    "a_yz": 0.0026447249,
    "e_xy": 0.5,
    "e_xz": 0.5,
    "e_yz": 0.5,
    "m_y": 0.0169005008,
    "m_z": 0.4316837251,
}
UNITARY = {  # factors on the rates
    "fishing capelin": {"r_x": 0.8},
    "fishing cod": {"m_y": 1.15},
    "shipping": {"a_xz": 0.75, "a_yz": 0.8},
}
LATER_UNITARY = {  # the later version counts shipping's two attack rates apart
    rate: {rate: factor} for factors in UNITARY.values() for rate, factor in factors.items()
}
QUOTED_START = (497.6478, 259.8222, 155.568)  # where the paper's trajectories begin
QUOTED_TIME = 49.0  # and when its numbers were read off them
TOGETHER = "all together"
Effects = dict[str, dict[str, float]]


def _stressed_rates(unitary: Effects) -> Effects:
    """The triad's rates under each single effect, and under all together."""
    together = {rate: f for factors in unitary.values() for rate, f in factors.items()}
    return {
        effect: {name: rate * factors.get(name, 1) for name, rate in RATES.items()}
        for effect, factors in (unitary | {TOGETHER: together}).items()
    }


def trajectories(
    times: ArrayLike, start: ArrayLike | None = None, unitary: Effects = UNITARY
) -> pd.DataFrame:
    """Relative change through time under each effect, from the equilibrium or from ``start``.

    ``additive`` is the sum of the unitary changes, given beside the joint one.
    """
    from fwlib.motifs.dynamics import trajectory  # brings in SciPy's integrators

    omnivory = MOTIFS["omnivory"]
    first = abundances(omnivory, RATES) if start is None else np.asarray(start)
    changes = {
        effect: (trajectory(omnivory, rates, first, times) / first - 1)
        .rename(columns=TRIAD)
        .rename_axis(columns="species")
        .stack()
        for effect, rates in _stressed_rates(unitary).items()
    }
    additive = {TOGETHER: sum(changes[effect] for effect in unitary)}
    table = pd.concat(changes, names=["effect"]).to_frame("change")
    return table.assign(additive=pd.concat(additive, names=["effect"])).reset_index()


def metrics(unitary: Effects = UNITARY) -> pd.DataFrame:
    """Each species' single effects, S, A and V, between equilibria."""
    omnivory = MOTIFS["omnivory"]
    species = pd.Index(TRIAD.values(), name="species")
    after = {name: abundances(omnivory, rates) for name, rates in _stressed_rates(unitary).items()}
    return _metrics(pd.DataFrame(after, species).div(abundances(omnivory, RATES), axis=0) - 1)


def quoted_metrics(unitary: Effects = UNITARY) -> pd.DataFrame:
    """The same as the paper quotes them: off trajectories that start away from equilibrium."""
    paths = trajectories([0, QUOTED_TIME], QUOTED_START, unitary).query("time > 0")
    return _metrics(paths.pivot(index="species", columns="effect", values="change"))


def _metrics(changes: pd.DataFrame) -> pd.DataFrame:
    """Equations 1 to 3, from each species' relative change under each effect and under all."""
    alone = changes.drop(columns=TOGETHER)
    joint = changes[TOGETHER]
    return alone.assign(
        sensitivity=joint,
        amplification=joint - alone.sum(axis=1),
        variance=(alone.sub(joint / alone.shape[1], axis=0) ** 2).sum(axis=1),
    )


def triads_of(focal: str, settings: Settings) -> pd.DataFrame:
    """Each triad that a species is in: its members, its realised pathway, and its S and A."""
    scoring = simulation.scoring(settings)
    rows = []
    for motif, triads, _ in weighted_triads(WEB, weighted=False):
        stress = process_stress(motif, EXPOSURE[triads], settings.link_rule)
        for members, hit in zip(np.array(WEB.species)[triads.T].tolist(), stress > 0, strict=True):
            if focal in members:
                case = FIRST_CASE[motif.name, SPECIES[members.index(focal)]] + from_bits(hit)
                position, pathway = CASES.loc[case, ["position", "pathway"]]
                rows.append((position, *members, pathway, *scoring.realised_values[case]))
    return pd.DataFrame(
        rows, columns=["position", *SPECIES, "pathway", "sensitivity", "amplification"]
    )
