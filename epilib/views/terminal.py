"""Results and progress as text for a terminal."""

import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from epilib.audit.results import Audit, Result
from epilib.model.display import Table, format_value

_QUIET_SECONDS = 5.0
_LISTED_HOPF_POINTS = 10


@contextmanager
def progress() -> Iterator[Callable[[int, int, str], None]]:
    """Report on standard error: one changing line on a terminal, or a few lines in a log."""
    live, last = sys.stderr.isatty(), time.monotonic()

    def show(done: int, total: int, task: str) -> None:
        nonlocal last
        line = f"[{done + 1}/{total}] {task[:60]}"
        if live:
            print(f"\r{line:<72}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - last > _QUIET_SECONDS:
            print(line, file=sys.stderr, flush=True)
            last = time.monotonic()

    try:
        yield show
    finally:
        if live:
            print(f"\r{'':<72}\r", end="", file=sys.stderr, flush=True)


def _wrap(label: str, text: str) -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 50), 120)
    return textwrap.fill(text, width, initial_indent=f"  {label:<12}", subsequent_indent=" " * 14)


def _details(result: Result) -> str:
    lines = [("printed", result.printed), ("computed", result.computed)]
    lines += [("route", route) for route in result.routes]
    lines += [
        ("correction" if result.verdict == "corrected" else "instead", result.correction or "")
    ]
    lines += [("note", result.note)]
    return "\n".join(
        [f"{result.id}: {result.verdict}", *(_wrap(*line) for line in lines if line[1])]
    )


def audit_text(audit: Audit) -> str:
    """A table for each paper, then the particulars of each claim that is not reproduced."""
    parts = []
    for paper in audit.papers:
        results = [result for result in audit.claims if result.paper == paper.name]
        rows = [
            (r.id, r.verdict, r.evidence, textwrap.shorten(r.computed, 44, placeholder=" ..."))
            for r in results
        ]
        table = Table(("claim", "verdict", "evidence", "computed"), rows)
        parts.append(
            f"{paper.name}: {paper.title}\n\n{table if rows else 'The file makes no claims.'}"
        )
        parts += [_details(result) for result in results if result.verdict != "reproduced"]
    summary = ", ".join(f"{count} {verdict}" for verdict, count in audit.counts().items())
    return "\n\n".join([*parts, f"{len(audit.claims)} claims: {summary}"])


def analysis_text(record: Mapping[str, Any]) -> str:
    parts = [f"{record['paper']}: {format_value(record['parameters'])}"]
    if record["r0"] is not None:
        parts.append(f"R0 = {record['r0']:.6g}")
    for entry in record["equilibria"]:
        word = {True: "stable", False: "unstable", None: "undecided"}[entry["stable"]]
        if entry["rightmost"]:
            word += f"; rightmost root {format_value(complex(*entry['rightmost']))}"
        marker = " (has negative entries)" if entry["negative"] else ""
        lines = [f"Equilibrium {format_value(entry['state'])}{marker}", _wrap("stability", word)]
        if entry["hopf"]:
            header = (f"Hopf: {record['scan']['parameter']}", "frequency", "slope", "l1", "")
            rows = [
                (p["value"], p["frequency"], p["slope"], p["l1"], "negative there" * p["negative"])
                for p in entry["hopf"][:_LISTED_HOPF_POINTS]
            ]
            more = len(entry["hopf"]) - len(rows)
            lines.append(
                textwrap.indent(
                    repr(Table(header, rows, f"and {more} more; see --json" * bool(more), 8)), "  "
                )
            )
        elif record["scan"]:
            lines.append(_wrap("Hopf points", "none" if entry["hopf_complete"] else "none found"))
        if entry["note"]:
            lines.append(_wrap("note", entry["note"]))
        parts.append("\n".join(lines))
    return "\n\n".join([*parts, record["note"]])
