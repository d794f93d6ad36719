"""The explorer's ranges and buttons for this paper, which has no delay and no figures."""

from typing import Any

from epilib.audit.paper import Paper
from epilib.papers.yang.examples import example, outbreak


def options(paper: Paper) -> dict[str, Any]:
    def preset(name: str, cases: float, until: float = 400) -> dict[str, Any]:
        model = example(paper.model, name)
        return {**model.parameters, "history": outbreak(model, cases), "until": until}

    return {
        "title": "Transmission, treatment and memory in the SEIRS model",
        "sliders": {"beta": (0, 0.15), "c": (0, 5), "order": (0.5, 1)},
        "until": 400,
        "presets": {
            "Fading": preset("fading", 10),
            "Waves": preset("waves", 10),
            "Two fates, small outbreak": preset("two fates", 0.5),
            "Two fates, large outbreak": preset("two fates", 10),
            "Hidden waves": preset("hidden waves", 1, 3000),
        },
    }
