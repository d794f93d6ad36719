"""Read a paper file, refusing by name whatever it does not understand."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import MappingProxyType
from typing import Any

from epilib.analysis.following import scan_range
from epilib.audit.decoding import read_toml
from epilib.audit.paper import FileClaim, Paper, Row
from epilib.audit.printed import Printed
from epilib.model import limits
from epilib.model.errors import InputError, quote, unknown
from epilib.model.model import Model
from epilib.model.parser import parse
from epilib.model.text import by_name, declared_name, read_decimal, read_number

FORMAT = 1
KINDS = ("equilibrium", "r0", "hopf", "stable", "formula")
DIRECTIONS = ("supercritical", "subcritical")
_FILE_KEYS = (
    "format",
    "title",
    "source",
    "equations",
    "parameters",
    "history",
    "infection",
    "claims",
)
_CLAIM_KEYS = ("id", "where", "statement", "set", "near", "over", "scan", *KINDS)


@contextmanager
def _place(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _table(value: Any, what: str, keys: tuple[str, ...] = ()) -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a table of names and values, got {quote(value)}")
    for key in value:
        if keys and key not in keys:
            raise InputError(f"in {what}, {unknown('key', key, keys)}")
    return value


def _text(table: Mapping[str, Any], key: str, default: str = "") -> str:
    value = table.get(key, default)
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, got {quote(value)}")
    # Control characters could rewrite a terminal, and direction marks could disguise a verdict.
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+", " ", value).strip()


def _numbers(value: Any, what: str, kind: str, known: Iterable[str]) -> dict[str, float]:
    with _place(what):
        named = by_name(_table(value, what), kind, known)
        return {name: read_number(number, name) for name, number in named.items()}


def _printed(value: Any, name: str) -> Printed:
    if isinstance(value, int | float) and not isinstance(value, bool):
        raise InputError(
            f"a printed number needs quotes, or its digits are lost: write {name} = "
            f'"{quote(value)}", '
            "with the digits as the paper prints them"
        )
    if not isinstance(value, str):
        raise InputError(f"{name} must be a printed number in quotes, got {quote(value)}")
    return Printed(read_decimal(value, name))


def _truth(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, without quotes; got {quote(value)}")
    return value


def _hopf_value(value: Any, name: str) -> Printed | str:
    if name != "direction":
        return _printed(value, name)
    if value not in DIRECTIONS:
        raise InputError(unknown("direction", value, DIRECTIONS))
    return str(value)


def _entries(
    kind: str, given: Any, model: Model
) -> tuple[dict[str, Any], str | None, Callable[[Any, str], Any]]:
    """What the claim prints by name, its Hopf parameter if any, and the reader for each value."""
    if kind in ("r0", "stable"):
        return {kind: given}, None, _printed if kind == "r0" else _truth
    table = dict(_table(given, kind))
    if kind == "equilibrium":
        return by_name(table, "state", model.states), None, _printed
    named = [declared_name(table.pop("parameter"), "parameter")] if "parameter" in table else []
    others = ["frequency", "direction"] if kind == "hopf" else ["frequency", "r0", *model.states]
    entries = by_name(table, "quantity", [*others, *model.parameters])
    varied = {*named, *(name for name in entries if name not in others)}
    if len(varied) > 1 or (not varied and (kind == "hopf" or "frequency" in entries)):
        raise InputError(
            f'{kind} must name one parameter to vary, as in tau = "1.571" or parameter = "tau"'
        )
    parameter = next(iter(varied), None)
    if parameter is not None:
        model._index(parameter)
    if kind == "hopf":
        return entries, parameter, _hopf_value
    names = [*model.states, *model.parameters, *(["frequency"] if parameter else [])]
    return entries, parameter, lambda text, name: parse(text, (), names, f"the formula for {name}")


def _rows(
    table: Mapping[str, Any], entries: dict[str, Any], read: Callable[[Any, str], Any], model: Model
) -> tuple[Row, ...]:
    changes = _numbers(table.get("set", {}), "set", "parameter", model.parameters)
    if "over" not in table:
        return (Row(changes, {name: read(value, name) for name, value in entries.items()}),)
    over = by_name(_table(table["over"], "over"), "parameter", model.parameters)
    if both := sorted(over.keys() & changes.keys()):
        raise InputError(f"{both[0]} is in both `set` and `over`")
    lengths = {len(c) if isinstance(c, list) else 0 for c in (*over.values(), *entries.values())}
    if not over or len(lengths) != 1 or 0 in lengths:
        raise InputError("with `over`, its values and the printed ones must be lists of one length")
    rows = []
    for index in range(lengths.pop()):
        here = {name: read_number(column[index], name) for name, column in over.items()}
        label = ", ".join(f"{name} = {value:g}" for name, value in here.items())
        printed = {name: read(column[index], name) for name, column in entries.items()}
        rows.append(Row(changes | here, printed, label))
    return tuple(rows)


def _claim(given: Any, model: Model) -> FileClaim:
    table = _table(given, "the claim", _CLAIM_KEYS)
    kinds = [kind for kind in KINDS if kind in table]
    if len(kinds) != 1 or not _text(table, "id"):
        raise InputError(f"a claim needs an id and exactly one of: {', '.join(KINDS)}")
    entries, parameter, read = _entries(kinds[0], table[kinds[0]], model)
    if not entries:
        raise InputError(f"{kinds[0]} gives nothing to check")
    rows = _rows(table, entries, read, model)
    for row in rows[: limits.CLAIMS]:
        model.with_parameters(**row.changes)
    scan = None
    if "scan" in table:
        if parameter is None or not isinstance(table["scan"], list) or len(table["scan"]) != 2:
            raise InputError("scan is the range [low, high] in which to seek a Hopf point")
        scan = scan_range(model, parameter, *table["scan"])[1:]
    near = _numbers(table["near"], "near", "state", model.states) if "near" in table else None
    words = (_text(table, key) for key in ("id", "where", "statement"))
    return FileClaim(next(words), next(words), next(words), kinds[0], rows, near, parameter, scan)


def _claims(given: Any, model: Model) -> tuple[FileClaim, ...]:
    if not isinstance(given, list):
        raise InputError("begin each claim with [[claims]], in double brackets")
    claims: dict[str, FileClaim] = {}
    for number, table in enumerate(given, 1):
        name = quote(table["id"]) if isinstance(table, dict) and "id" in table else number
        with _place(f"claim {name}"):
            claim = _claim(table, model)
            if claims.setdefault(claim.id, claim) is not claim:
                raise InputError("another claim has this id")
        if sum(len(claim.rows) for claim in claims.values()) > limits.CLAIMS:
            raise InputError(f"the file is past the limit of {limits.CLAIMS} claims and table rows")
    return tuple(claims.values())


def _infection(given: Any, model: Model) -> tuple[tuple[str, ...] | None, dict[str, str] | None]:
    table = _table(given, "[infection]", ("states", "new"))
    if not table:
        return None, None
    states = table.get("states")
    if not (isinstance(states, list) and states and all(isinstance(s, str) for s in states)):
        raise InputError('[infection] needs the infected states, as in states = ["E", "I"]')
    infected = tuple(by_name(dict.fromkeys(states), "state", model.states))
    if "new" not in table:
        return infected, None
    new = by_name(_table(table["new"], "new"), "infected state", infected)
    for name, text in new.items():
        parse(text, model.states, model.parameters, f"the new infections in {name}")
    return infected, new


def read_paper(data: bytes, name: str) -> Paper:
    """Build a paper from the bytes of its file."""
    table = read_toml(data)
    version = table.get("format", FORMAT)
    if str(version) != str(FORMAT):
        raise InputError(f"format {quote(version)} is not known; this epilib reads format {FORMAT}")
    _table(table, "the file", _FILE_KEYS)
    if "equations" not in table:
        raise InputError("the file has no [equations]; `epilib new FILE` writes an example")
    model = Model(
        _table(table["equations"], "[equations]"),
        _table(table.get("parameters", {}), "[parameters]"),
    )
    history = _numbers(table.get("history", {}), "[history]", "state", model.states)
    return Paper(
        name,
        _text(table, "title", name),
        model,
        MappingProxyType(history),
        _claims(table.get("claims", []), model),
        _text(table, "source"),
        hashlib.sha256(data).hexdigest(),
        *_infection(table.get("infection", {}), model),
    )


def read_paper_file(path: Path) -> Paper:
    with _place(str(path)):
        try:
            with path.open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        return read_paper(data, _text({"name": path.stem}, "name"))
