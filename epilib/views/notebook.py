"""What a page of the book imports to show its results."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import matplotlib as mpl

from epilib.model.display import PRINT_MIME, Table, format_value
from epilib.model.text import greek
from epilib.model.typeset import latex
from epilib.views.cards import Card, stylesheet
from epilib.views.style import STYLE

__all__ = ["Card", "Table", "maths", "num", "start"]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Shown:
    """Ready-made output, by MIME type."""

    bundle: Mapping[str, str]

    def __repr__(self) -> str:
        return self.bundle.get("text/plain", "")

    def _repr_mimebundle_(self, **_options: object) -> dict[str, str]:
        return dict(self.bundle)


def start() -> Shown:
    """Set the style of the figures; displayed, the result styles the cards and tables."""
    # Starting the notebook's backend resets the style, so it goes first.
    import_module("matplotlib.pyplot").switch_backend(mpl.get_backend())
    mpl.rcParams.update(STYLE)
    if import_module("IPython").get_ipython():
        import_module("matplotlib_inline.backend_inline").set_matplotlib_formats("retina")
    return Shown({"text/html": f"<style>{stylesheet()}</style>", PRINT_MIME: ""})


def num(value: Any, digits: int = 4) -> str:
    """A computed number, or a tuple of them, for use in prose: 1.446, −0.005173, 3.382 × 10⁸."""
    if isinstance(value, Mapping):
        value = {greek(name): entry for name, entry in value.items()}
    words = []
    for word in format_value(value, digits).split(" "):
        mantissa, _, rest = word.partition("e")
        exponent = rest.rstrip(",)i")
        if exponent[1:].isdigit():
            raised = str(int(exponent)).translate(_SUPERSCRIPTS)
            word = f"{mantissa} × 10{raised}{rest[len(exponent) :]}"
        words.append(word.replace("-", "−"))
    return " ".join(words)


def maths(rows: Mapping[str, Any]) -> Shown:
    """Typeset `left = expression` for each entry; the keys are LaTeX."""
    body = r" \\[4pt] ".join(f"{left} &= {latex(right)}" for left, right in rows.items())
    plain = "\n".join(f"{left} = {right}" for left, right in rows.items())
    return Shown(
        {"text/latex": rf"$$\begin{{aligned}}{body}\end{{aligned}}$$", "text/plain": plain}
    )
