"""Seeded parameter sets on both sides of the paper's hypotheses."""

from collections.abc import Callable
from functools import cache

import epilib
from epilib.analysis.symbolic import evaluator
from epilib.papers.qiu import printed
from epilib.papers.qiu.theory import ROUNDING, Route, follow_the_paper, threshold_model
from epilib.papers.sampling import sample_models

RANGES = {
    "a": (0.02, 2),
    "b": (0.03, 2),
    "omega": (0.03, 1),
    "r": (0.01, 0.3),
    "mu": (0.02, 0.5),
    "sigma": (0.1, 2),
    "alpha": (0.02, 1),
    "beta": (0.02, 1),
    "c": (0.01, 1),
    "d": (0.002, 0.3),
}
DELAYS = (0, 1, 10, 100)


@cache
def _drawn(model: epilib.Model) -> list[Route]:
    return [follow_the_paper(sample) for sample in sample_models(model, RANGES, 400)]


def endemic(model: epilib.Model, wanted: Callable[[Route], object], most: int = 12) -> list[Route]:
    """The first few sets with a positive E1 that are wanted."""
    return [r for r in _drawn(model) if r.equilibrium.positive and wanted(r)][:most]


def stable_without_delay(route: Route) -> bool:
    return route.meets(printed.H1_CORRECTED)


def destabilised(route: Route) -> bool:
    """Whether E1 is stable without delay, and a root reaches the axis at a moderate one."""
    return stable_without_delay(route) and any(c.delay < 200 for c in route.crossings)


@cache
def at_threshold(model: epilib.Model) -> list[Route]:
    """Sets with a positive E0, and with σ moved to where m0 + n0 = 0."""
    adults = evaluator(printed.DISEASE_FREE["y"])
    bounded = [route.model for route in _drawn(model) if adults(route.model.parameters) > 0]
    return [follow_the_paper(threshold_model(sample)) for sample in bounded[:6]]


def loses_stability(route: Route, delay: float) -> bool:
    """Whether E1 is stable at three delays below this one, and has one unstable pair just above."""
    below = all(route.roots(share * delay).stable for share in (0, 0.5, 0.999))
    return below and route.roots(1.001 * delay).unstable == 2


def only_a_zero_root(route: Route, tau: float) -> bool:
    """Whether the rightmost root is zero, and the next lies strictly to its left."""
    first, second, *_ = route.roots(tau).values
    return abs(first) < ROUNDING and second.real < -ROUNDING
