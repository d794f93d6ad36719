"""An explorer's settings as the data that its browser code reads: `Spec` in js/types.d.ts."""

import math
from typing import Any

import numpy as np

from epilib.analysis.equilibria import equilibria
from epilib.model.system import term_size
from epilib.model.text import greek
from epilib.solvers import tableau
from epilib.views.explorer.javascript import function_body
from epilib.views.explorer.settings import Setup, View

_SCATTERED_STARTS = 24
_SLIDER_POSITIONS = 250


def _state(view: View) -> dict[str, Any]:
    return {
        "parameters": list(view.model.parameters.values()),
        "history": list(view.history.values()),
        "until": view.until,
    }


def _starts(setup: Setup, anchor: list[float]) -> list[list[float]]:
    """Where the browser starts Newton's method: the known equilibria, and points around them."""
    models = dict.fromkeys(view.model for view in (setup.start, *setup.presets.values()))
    known = [np.abs(item._vector) for model in models for item in equilibria(model)]
    random, size = np.random.default_rng(0), len(anchor)
    typical = np.max([np.array(anchor), *known], axis=0)
    typical[typical == 0] = 1.0
    if all(anchor):
        typical = np.array(anchor)
    scattered = typical * 10 ** random.uniform(-2, 2, (_SCATTERED_STARTS, size))
    scattered[::2] *= np.sign(anchor)
    points = [np.array(anchor), *known[:16], *(typical * np.eye(size))[:6], *scattered]
    return [list(p) for p in dict.fromkeys(tuple(float(f"{v:.6g}") for v in p) for p in points)]


def build_spec(setup: Setup, traits: dict[str, str]) -> dict[str, Any]:
    model = setup.start.model
    system, names = model._system, list(model.parameters)
    anchor = (
        list(setup.equilibrium.state.values()) if setup.equilibrium else [1.0] * len(model.states)
    )
    in_steady = set().union(*(rhs.free_symbols for rhs in system.steady))
    rest = [
        *system.steady,
        *map(term_size, system.steady),
        *(e for m in system.jacobians for e in m),
    ]
    parts = {
        "field": (system.field, system.variables),
        "sizes": ([term_size(rhs) for rhs in system.field], system.variables),
        "delays": (system.delays, ()),
        "rest": (rest, system.states),
    }
    return {
        "name": setup.name,
        "title": setup.title,
        "states": [{"name": name, "label": greek(name)} for name in model.states],
        "parameters": [
            {"name": n, "label": greek(n), "trait": traits[n], "movesEquilibria": s in in_steady}
            for n, s in zip(names, system.parameters, strict=True)
        ],
        "orderIndex": names.index("order"),
        "delayCount": len(system.delays),
        "tableau": {
            name: getattr(tableau, name.upper()).tolist()
            for name in ("weights", "nodes", "error", "dense")
        },
        "beyondPaper": setup.beyond_paper,
        "sliders": [
            {
                "index": names.index(name),
                "low": low,
                "high": high,
                "step": 10.0 ** round(math.log10((high - low) / _SLIDER_POSITIONS)),
            }
            for name, (low, high) in setup.sliders.items()
        ],
        "defaults": _state(setup.start),
        "presets": [
            {"label": label, "state": _state(view)} for label, view in setup.presets.items()
        ],
        "anchor": anchor,
        "starts": _starts(setup, anchor),
        "code": {key: function_body(*part, system.parameters) for key, part in parts.items()},
    }
