"""A claim as a card: what is printed, what we compute, the verdict and its evidence."""

import re
from dataclasses import dataclass
from html import escape
from importlib import resources

from epilib.audit.results import Result
from epilib.model.display import PRINT_MIME, escape_latex

MARKS = {"reproduced": "✓", "corrected": "✎", "refuted": "✗", "undecided": "?"}


def stylesheet() -> str:
    return resources.files(__package__).joinpath("cards.css").read_text("utf-8")


def anchor(claim_id: str) -> str:
    """The id of a claim's card in HTML: chen.tau0 is at #claim-chen-tau0."""
    return "claim-" + re.sub(r"[^\w-]", "-", claim_id)


def badge(verdict: str) -> str:
    return (
        f'<span class="epilib-verdict epilib-{verdict}">'
        f'<span aria-hidden="true">{MARKS[verdict]}</span> {verdict}</span>'
    )


def _rows(text: str) -> str:
    """Give each row of a table claim, such as "order = 0.5: ...", a line of its own."""
    return re.sub(r"; (?=\w+ = [^\s:;]+: )", "<br>", text)


def fields(result: Result) -> list[tuple[str, str]]:
    """The labelled lines of a card that have something to say."""
    lines = [
        ("Printed", result.printed),
        ("Computed", result.computed),
        *((f"Route {number}", route) for number, route in enumerate(result.routes, 1)),
        ("Correction" if result.verdict == "corrected" else "What holds", result.correction or ""),
        ("Evidence", result.evidence),
        ("Note", result.note),
    ]
    return [line for line in lines if line[1]]


@dataclass(frozen=True, repr=False)
class Card:
    """Displays a result in a notebook, on the site and in print. All of its text stays text."""

    result: Result

    def __repr__(self) -> str:
        lines = [f"{label}: {text}" for label, text in fields(self.result)]
        return "\n".join([f"{self.result.id}: {self.result.verdict}", *lines])

    def html(self) -> str:
        result, target = self.result, anchor(self.result.id)
        lines = "".join(
            f"<dt>{label}</dt><dd>{_rows(escape(text))}</dd>" for label, text in fields(result)
        )
        statement = f"<p>{escape(result.statement)}</p>" if result.statement else ""
        return (
            f'<div class="epilib-card epilib-{result.verdict} mathjax_ignore" id="{target}">'
            "<div "
            f'class="epilib-card-head">{badge(result.verdict)}<span>{escape(result.where)}</span>'
            f'<a href="#{target}">{escape(result.id)}</a></div>{statement}<dl>{lines}</dl></div>'
        )

    def latex(self) -> str:
        result = self.result
        lines = [rf"\textbf{{{label}.}} {escape_latex(text)}" for label, text in fields(result)]
        head = (
            rf"\textbf{{\MakeUppercase{{{result.verdict}}}}}\quad {escape_latex(result.where)}"
            rf"\hfill\texttt{{{escape_latex(result.id)}}}"
        )
        body = r"\par ".join([head, rf"\emph{{{escape_latex(result.statement)}}}", *lines])
        body = rf"\small\raggedright\parskip=2pt {body}"
        return rf"\begin{{sphinxShadowBox}}{body}\end{{sphinxShadowBox}}"

    def _repr_mimebundle_(self, **_options: object) -> dict[str, str]:
        return {"text/html": self.html(), PRINT_MIME: self.latex()}
