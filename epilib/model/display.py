"""Small tables that read well in a terminal, a notebook and a PDF."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

_LATEX_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"[": "{[}", "]": "{]}"}
)


def escape_latex(text: str) -> str:
    return text.translate(_LATEX_ESCAPES)


def format_value(value: Any, digits: int = 6) -> str:
    """Format a number, a truth value or a named state for reading."""
    if value is None:
        return "–"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {format_value(v, digits)}" for name, v in value.items())
    if isinstance(value, tuple | list) or getattr(value, "ndim", False):
        return "(" + ", ".join(format_value(v, digits) for v in value) + ")"
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, complex):
        imaginary = f" {'-' if value.imag < 0 else '+'} {abs(value.imag):.{digits}g}i"
        return f"{value.real + 0.0:.{digits}g}" + (imaginary if value.imag else "")
    return f"{value + 0.0:.{digits}g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under a header, with an optional note beneath. Every cell is shown as text."""

    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    note: str = ""
    digits: int = 6

    def __post_init__(self) -> None:
        cells = [[format_value(cell, self.digits) for cell in row] for row in self.rows]
        object.__setattr__(self, "rows", cells)

    def _widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]

    def __repr__(self) -> str:
        widths = self._widths()
        rows = [self.header, ["-" * width for width in widths], *self.rows]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, self.note]).rstrip()

    def _repr_html_(self) -> str:
        head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in self.header)
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self.rows
        )
        note = f"<p>{escape(self.note)}</p>" if self.note else ""
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" * bool(body)
        return f'<div class="epilib-table mathjax_ignore" tabindex="0">{table}{note}</div>'

    def to_latex(self) -> str:
        note = rf"\par\noindent {escape_latex(self.note)}\par"
        if not self.rows:
            return note
        widths = [min(width, 45) + 4 for width in self._widths()]
        total = max(sum(widths), 88)
        column = r">{\raggedright\arraybackslash}p{\dimexpr%.3f\linewidth-2\tabcolsep}"
        columns = "".join(column % (width / total) for width in widths)
        head, *body = (
            " & ".join(map(escape_latex, row)) + r" \\" for row in [self.header, *self.rows]
        )
        # A longtable breaks across pages, but cannot stand inside a box.
        kind = "longtable" if len(body) > 30 else "tabular"
        lines = [rf"\par\medskip\noindent{{\small\begin{{{kind}}}{{{columns}}}\hline", head]
        return "\n".join([*lines, r"\hline", *body, rf"\hline\end{{{kind}}}{note}}}\medskip"])

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, str]:
        return {PRINT_MIME: self.to_latex()}


# Raw LaTeX for the printed book. Under text/latex, a notebook would try to typeset it as maths.
PRINT_MIME = "application/x-epilib-latex"


class ShownAsTable:
    """Gives a result the notebook display of its `_table`."""

    def _table(self) -> Table:
        raise NotImplementedError

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, str]:
        table = self._table()
        return {
            "text/plain": repr(table),
            "text/html": table._repr_html_(),
            PRINT_MIME: table.to_latex(),
        }
