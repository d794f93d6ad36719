"""Parameter sets and starting points. All are ours: the paper gives no numbers."""

from epilib.model.model import Model

NAMES = ("A", "d", "beta", "a", "b", "delta", "epsilon", "gamma", "c", "alpha")
VALUES = {
    # Rc < 1.
    "fading": (5, 0.02, 0.0004, 0.02, 0.01, 0.001, 1, 0.1, 0.1, 0.2),
    # R0 > 1, and the one endemic equilibrium is unstable.
    "waves": (5, 0.02, 0.1, 0.02, 0.01, 0.001, 1, 0.1, 2, 0.2),
    # R0 < 1, and yet an endemic equilibrium with A11 > 0.
    "two fates": (5, 0.01, 0.02, 0.02, 0.05, 0.01, 5, 0.01, 1, 0.2),
    # R0 > 1 and A11 > 0, and yet a cycle. With a = b, the misprint in A11 has no effect.
    "hidden waves": (5, 0.005, 0.006, 0.004, 0.004, 0.001, 1, 0.6, 0.5, 7),
    # A11 is positive as printed, but the endemic equilibrium is unstable.
    "misleading": (5, 0.02, 0.1, 0.04, 0.001, 0.001, 1, 0.1, 2, 0.2),
}


def example(model: Model, name: str) -> Model:
    """The model at one of the named parameter sets."""
    return model.with_parameters(**dict(zip(NAMES, VALUES[name], strict=True)))


def outbreak(model: Model, cases: float) -> dict[str, float]:
    """A population of A/d in which this many are infectious and the rest susceptible."""
    total = model.parameters["A"] / model.parameters["d"]
    return {"S": total - cases, "E": 0, "I": cases, "R": 0}
