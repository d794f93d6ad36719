"""A paper: a model and the claims made about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from epilib.audit.findings import Finding
from epilib.model.display import ShownAsTable, Table
from epilib.model.errors import unknown
from epilib.model.model import Model


@dataclass(frozen=True, eq=False)
class Claim:
    """Something that a paper asserts.

    Attributes:
        id: A name that does not change between releases.
        where: Its place in the paper.
        statement: What it asserts, in words.
    """

    id: str
    where: str
    statement: str


@dataclass(frozen=True, eq=False)
class Row:
    """What is printed for one set of parameters: numbers, a truth value, a word or formulas."""

    changes: Mapping[str, float]
    printed: Mapping[str, Any]
    label: str = ""


@dataclass(frozen=True, eq=False)
class FileClaim(Claim):
    """A claim from a paper file. `kind` is equilibrium, r0, hopf, stable or formula."""

    kind: str
    rows: tuple[Row, ...] = field(repr=False)
    near: Mapping[str, float] | None = None
    parameter: str | None = None
    scan: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class CodedClaim(Claim):
    """A theorem or derivation of a built-in paper, settled by a function. No file can name one."""

    check: Callable[["Paper"], Finding] = field(repr=False)
    closing: bool = False


@dataclass(frozen=True, eq=False)
class Paper(ShownAsTable):
    """A model with the claims made about it.

    Attributes:
        name: A built-in paper's name, or the file's name without its ending.
        title: The paper's title.
        model: The model, with the parameters as printed.
        history: The default history for simulations; empty if the file gives none.
        claims: The claims, in order.
        source: Where the paper was published.
        sha256: The hash of the file's bytes.
    """

    name: str
    title: str
    model: Model
    history: Mapping[str, float]
    claims: tuple[Claim, ...]
    source: str = ""
    sha256: str = ""
    _infected: tuple[str, ...] | None = field(default=None, repr=False)
    _new_infections: Mapping[str, str] | None = field(default=None, repr=False)

    def _table(self) -> Table:
        rows = [(claim.id, claim.where, claim.statement) for claim in self.claims]
        return Table(("claim", "where", "statement"), rows, self.title)


def printed_rows(paper: Paper, claim_id: str) -> tuple[Row, ...]:
    """What a claim of the file prints, so that code and prose need not repeat the numbers."""
    rows = {claim.id: claim.rows for claim in paper.claims if isinstance(claim, FileClaim)}
    if claim_id not in rows:
        raise KeyError(unknown("claim", claim_id, rows))
    return rows[claim_id]


class Checks(list[CodedClaim]):
    """The coded claims of one built-in paper, in the order in which they are declared."""

    def claim(
        self, claim_id: str, where: str, statement: str, *, closing: bool = False
    ) -> Callable[[Callable[[Paper], Finding]], Callable[[Paper], Finding]]:
        """Declare a claim. It is listed before the file's claims, or after them if `closing`."""

        def register(check: Callable[[Paper], Finding]) -> Callable[[Paper], Finding]:
            self.append(CodedClaim(claim_id, where, statement, check, closing))
            return check

        return register
