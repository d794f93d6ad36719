"""The two ways in which epilib declines to answer."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input is malformed, unsupported or past a stated limit."""


class ComputationError(RuntimeError):
    """The input is valid, but no trustworthy answer could be computed."""


def quote(value: object, width: int = 60) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is unknown, with the nearest known name or else all of them."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(name)[:100].lower(), by_lower_case, n=1, cutoff=0.6)
    if close:
        return f"unknown {kind} {quote(name)}; did you mean {by_lower_case[close[0]]!r}?"
    return f"unknown {kind} {quote(name)}; choose from: {', '.join(choices) or '(none)'}"
