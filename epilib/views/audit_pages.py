"""The generated parts of the book: the scoreboard, the table of all claims and the errata."""

import subprocess
from html import escape
from importlib import resources
from pathlib import Path

import epilib
from epilib.audit.findings import VERDICTS
from epilib.audit.results import Audit, Result
from epilib.model.display import PRINT_MIME, Table, escape_latex
from epilib.views.cards import anchor, badge
from epilib.views.notebook import Shown


def _shown(html: str, plain: Table) -> Shown:
    return Shown({"text/html": html, "text/plain": repr(plain), PRINT_MIME: plain.to_latex()})


def _card_link(result: Result, chapters: str) -> str:
    target = escape(f"{chapters}{result.paper}.html#{anchor(result.id)}")
    return f'<a href="{target}">{escape(result.id)}</a>'


def scoreboard(audit: Audit, chapters: str) -> Shown:
    """The count of each verdict by paper. `chapters` is the path from this page to the chapters."""
    rows: list[list[str | int]] = [
        [paper.name, *audit.counts(paper.name).values()] for paper in audit.papers
    ]
    rows.append(["all", *audit.counts().values()])
    body = ""
    for row in rows:
        name, counts = row[0], row[1:]
        label = escape(str(name))
        label = label if name == "all" else f'<a href="{chapters}{label}.html">{label}</a>'
        body += f'<tr><th scope="row">{label}</th>{"".join(f"<td>{n}</td>" for n in counts)}</tr>'
    head = "".join(f'<th scope="col">{badge(verdict)}</th>' for verdict in VERDICTS)
    html = (
        '<div class="epilib-table epilib-scoreboard" tabindex="0"><table><thead><tr>'
        f'<th scope="col">paper</th>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )
    return _shown(html, Table(("paper", *VERDICTS), rows))


def claims_table(audit: Audit, chapters: str) -> Shown:
    """Every claim, linked to its card, with filters by paper and by verdict."""
    choices: dict[str, list[str]] = {
        "paper": [paper.name for paper in audit.papers],
        "verdict": list(VERDICTS),
    }
    filters = "".join(
        f'<label>{key} <select name="{key}"><option value="">all</option>'
        f"{''.join(f'<option>{escape(value)}</option>' for value in values)}</select></label>"
        for key, values in choices.items()
    )
    body = "".join(
        f'<tr data-paper="{escape(r.paper)}" data-verdict="{r.verdict}">'
        f"<td>{_card_link(r, chapters)} ({escape(r.where)})<br>{escape(r.statement)}</td>"
        f"<td>{badge(r.verdict)}<br>{r.evidence}</td></tr>"
        for r in audit.claims
    )
    script = resources.files(__package__).joinpath("claim_filter.js").read_text("utf-8")
    html = (
        f'<div class="epilib-table epilib-claims mathjax_ignore"><p hidden>{filters}'
        '<span role="status"></span></p><table><thead><tr><th scope="col">claim</th>'
        f'<th scope="col">verdict and evidence</th></tr></thead><tbody>{body}</tbody></table></div>'
        f"<script>{script}</script>"
    )
    rows = [(r.id, r.where, r.verdict, r.evidence) for r in audit.claims]
    return _shown(html, Table(("claim", "where", "verdict", "evidence"), rows))


def _erratum(result: Result) -> str:
    if result.verdict == "corrected":
        return f"{result.statement} {(result.correction or '').rstrip('.')}."
    parts = [result.statement, f"Printed: {result.printed}." * bool(result.numbers)]
    parts.append(f"We find: {result.computed.rstrip('.')}.")
    # A numerical result is its own replacement; a counterexample's note gives its parameters.
    if result.evidence != "numerical":
        parts += [result.correction or "", result.note * (result.evidence == "counterexample")]
    return " ".join(filter(None, parts))


def errata(audit: Audit, paper: str, chapters: str) -> Shown:
    """What is not reproduced in one paper, the gravest first."""
    headings = {
        "refuted": "Results that we could not confirm, and that two computations contradict",
        "corrected": "Results that hold after a small change",
        "undecided": "Results that we could not settle",
    }
    (source,) = [f"{entry.source}." for entry in audit.papers if entry.name == paper]
    html, latex, plain = f"<p>{escape(source)}</p>", escape_latex(source), f"{source}\n\n"
    for verdict, heading in headings.items():
        results = [r for r in audit.claims if r.paper == paper and r.verdict == verdict]
        if not results:
            continue
        items = (
            f"<li><b>{escape(r.where)}.</b> {escape(_erratum(r))} ({_card_link(r, chapters)})</li>"
            for r in results
        )
        lines = [f"{r.where}. {_erratum(r)} ({r.id})" for r in results]
        html += f"<p><em>{heading}</em></p><ol>{''.join(items)}</ol>"
        printed = "".join(rf"\item {escape_latex(line)}" + "\n" for line in lines)
        latex += (
            rf"\par\emph{{{heading}}}\begin{{enumerate}}\raggedright {printed}\end{{enumerate}}"
        )
        plain += "\n".join([heading, *(f"- {line}" for line in lines), "\n"])
    html = f'<div class="epilib-errata mathjax_ignore">{html}</div>'
    return Shown({"text/html": html, "text/plain": plain, PRINT_MIME: latex})


def commit() -> str:
    """The commit that this copy of epilib runs from, if it runs from a checkout."""
    root = Path(epilib.__file__).parent.parent
    if not (root / ".git").exists():
        return "not run from a checkout"
    command = [
        "git",
        "describe",
        "--always",
        "--abbrev=40",
        "--exclude=*",
        "--dirty=, with changes",
    ]
    try:
        return subprocess.run(
            command, cwd=root, capture_output=True, text=True, check=True
        ).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git could not be run"


def provenance(audit: Audit) -> Table:
    rows = [("commit", commit()), *audit.versions.items()]
    rows += [(f"{paper.name}: SHA-256", f"{paper.sha256[:16]}…") for paper in audit.papers]
    return Table(("what", "version"), rows)
