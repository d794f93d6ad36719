"""The model: equations and the values of their parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np

from epilib.model import limits
from epilib.model.errors import InputError, quote, unknown
from epilib.model.native import Array
from epilib.model.system import System, shared_system
from epilib.model.text import by_name, declared_name, read_number
from epilib.model.typeset import model_latex

_SEVERAL_ORDERS = "several orders are not supported: give one number, `order`, for all equations"


def _read_parameters(given: Mapping[str, Any], states: Mapping[str, str]) -> dict[str, float]:
    named = by_name(given, "parameter")
    if len(named) > limits.PARAMETERS:
        raise InputError(f"{len(named)} parameters are given; the limit is {limits.PARAMETERS}")
    named.setdefault("order", 1.0)
    suffixes = [name[5:].lstrip("_") for name in named if name.startswith("order")]
    if isinstance(named["order"], list | tuple | Mapping) or any(
        suffix.isdigit() or suffix == "s" or suffix in states for suffix in suffixes
    ):
        raise InputError(_SEVERAL_ORDERS)
    if shared := sorted(named.keys() & states.keys()):
        raise InputError(f"{shared[0]!r} names both a state and a parameter")
    values = {name: read_number(value, f"the parameter {name}") for name, value in named.items()}
    if not 0 < values["order"] <= 1:
        raise InputError(f"order must satisfy 0 < order <= 1, got {values['order']:g}")
    return values


@dataclass(frozen=True)
class Model:
    """A system D^order x = f(x(t), x(t - delay), ...), written as text.

    Attributes:
        equations: One right-hand side for each state, in order.
        parameters: The value of each parameter. `order` is the Caputo order, 1 if absent.

    Example:
        >>> model = Model({"x": "r*x*(1 - x(t - tau)/K)"}, {"r": 1, "K": 100, "tau": 1.2})
        >>> model.with_parameters(tau=2).delays
        (2.0,)
    """

    equations: Mapping[str, str]
    parameters: Mapping[str, float] = field(default_factory=dict)
    _system: System = field(init=False, repr=False, compare=False)
    _values: Array = field(init=False, repr=False, compare=False)
    _delays: Array = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for what, given in (("equations", self.equations), ("parameters", self.parameters)):
            if not isinstance(given, Mapping):
                raise InputError(f"{what} must map names to values, got {quote(given)}")
        equations = by_name(self.equations, "state")
        if not 1 <= len(equations) <= limits.STATES:
            raise InputError(
                f"the model has {len(equations)} equations; it needs at least 1, "
                f"and the limit is {limits.STATES} states"
            )
        for name, text in equations.items():
            if not isinstance(text, str):
                raise InputError(f"the equation for {name} must be text, got {quote(text)}")
        parameters = _read_parameters(self.parameters, equations)
        system = shared_system(tuple(equations.items()), tuple(parameters))
        values = np.array(list(parameters.values()))
        delays = system.delay_kernel(np.empty(0), values)
        for expression, delay in zip(system.delays, delays, strict=True):
            if not 0 <= delay < np.inf:
                raise InputError(
                    f"the delay {expression} is {delay:g}; a delay must be finite and at least 0 "
                    "(negative delays are not supported)"
                )
        vars(self).update(
            equations=MappingProxyType(equations),
            parameters=MappingProxyType(parameters),
            _system=system,
            _values=values,
            _delays=delays,
        )

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in order."""
        return self._system.state_names

    @property
    def order(self) -> float:
        """The Caputo order."""
        return self.parameters["order"]

    @property
    def delays(self) -> tuple[float, ...]:
        """The value of each distinct delay."""
        return tuple(self._delays.tolist())

    def with_parameters(self, /, **changes: float) -> "Model":
        """Return the same equations with some parameters changed. Nothing is compiled again."""
        named = by_name(changes, "parameter", self.parameters)
        return Model(self.equations, {**self.parameters, **named})

    def _index(self, parameter: str) -> int:
        name = declared_name(parameter, "parameter")
        if name not in self.parameters:
            raise InputError(unknown("parameter", parameter, self.parameters))
        return self._system.parameter_names.index(name)

    def __hash__(self) -> int:
        return hash((frozenset(self.equations.items()), frozenset(self.parameters.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (dict(self.equations), dict(self.parameters))

    def __repr__(self) -> str:
        return f"Model({dict(self.equations)}, {dict(self.parameters)})"

    def _repr_latex_(self) -> str:
        return f"$${model_latex(self._system, self.order)}$$"
