"""The explorer's ranges for this paper."""

from typing import Any

from epilib.audit.paper import Paper


def options(paper: Paper) -> dict[str, Any]:
    return {
        "title": "Delay and memory in the SEIR model",
        "sliders": {"tau": (0, 2.5), "order": (0.3, 1)},
        "until": 120,
    }
