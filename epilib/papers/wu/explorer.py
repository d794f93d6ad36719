"""The explorer's ranges and buttons for this paper."""

from typing import Any

from epilib.audit.paper import Paper, printed_rows
from epilib.papers.wu import printed


def options(paper: Paper) -> dict[str, Any]:
    figure1 = printed_rows(paper, "wu.figure1.stable")[0].changes
    first, second = printed.FIGURE1_HISTORIES
    return {
        "title": "The window of instability in the Wolbachia model",
        "sliders": {"tau": (0, 500), "order": (0.5, 1)},
        "until": 5000,
        "figures": {
            "Figure 1, first history": {**figure1, "history": first},
            "Figure 1, second": {**figure1, "history": second},
            "Figure 2, first history": {},
            "Figure 2, second": {"history": printed.FIGURE2_SECOND_HISTORY},
        },
    }
