"""Search for the slip behind a number that fails, without explaining a wrong result away.

A candidate is ranked by the printed digits that it newly explains. It is offered as a correction
only if it breaks nothing that held, and if a fit as good is unlikely to turn up by chance.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from epilib.audit.measuring import Measured, agrees, failures, measure
from epilib.audit.paper import Paper
from epilib.audit.printed import Printed
from epilib.audit.slips import DROPPED, ParameterSlip, parameter_slips, undo
from epilib.audit.trials import Entry, Trial, starting_points
from epilib.model.errors import InputError

CHANCE_LIMIT = 0.005
_MOST_TRIALS = 1500
_MOST_SCANS = 300
_WINDOW = 1.5  # rounding or truncating accepts this many units of the last place

Place = tuple[Entry, str]


@dataclass(frozen=True)
class Candidate:
    """A slip that would explain some failed numbers.

    Attributes:
        kind: The kind of slip.
        change: The repair, in words.
        digits: How many printed digits it newly explains, across all the claims.
        chance: The estimated number of fits as good that chance alone would give.
        parameters: The repaired parameters; empty if it repairs a printed result.
    """

    kind: str
    change: str
    digits: int
    chance: float
    parameters: Mapping[str, float]
    _explains: frozenset[Place] = field(repr=False)

    @property
    def convincing(self) -> bool:
        """Whether chance is too unlikely an explanation."""
        return self.chance < CHANCE_LIMIT


def _reach(printed: Printed, computed: float | None) -> float:
    """How far off a value that is simply wrong tends to be: about as far as this one is."""
    miss = math.inf if computed is None else abs(printed.value - computed)
    return max(min(miss, abs(printed.value) / 2), printed.unit)


def _luck(printed: Printed, computed: float | None) -> float:
    """The probability that one stray value within reach matches the printed digits."""
    return min(1.0, _WINDOW * printed.unit / (2 * _reach(printed, computed)))


def _numbers(entries: Sequence[Entry]) -> list[Place]:
    return [(e, n) for e in entries for n in e.wrong if isinstance(e.row.printed[n], Printed)]


def result_slips(entry: Entry) -> Iterator[Candidate]:
    """Slips in the printed results of one row."""
    printed, values = entry.row.printed, entry.measured.values
    wrong = [name for _, name in _numbers([entry]) if name in values]
    where = f" at {entry.row.label}" if entry.row.label else ""
    for name in wrong:
        repairs = [(kind, Printed(number)) for kind, number in undo(printed[name].number)]
        for kind, repair in repairs:
            if agrees(name, repair, values[name]):
                reach = _reach(repair, printed[name].value)
                rivals = [
                    rival.unit
                    for other, rival in repairs
                    if abs(rival.value - values[name]) <= reach
                    and (other != DROPPED or kind == DROPPED)
                ]
                chance = _WINDOW * (sum(rivals) + repair.unit) / (2 * reach) * len(wrong)
                change = f"{name} = {printed[name]}{where} should read {repair}"
                yield Candidate(
                    kind, change, printed[name].digits, chance, {}, frozenset([(entry, name)])
                )
                break
    for a, b in combinations(wrong, 2):
        if agrees(a, printed[b], values[a]) and agrees(b, printed[a], values[b]):
            luck = _luck(printed[a], printed[b].value) * _luck(printed[b], printed[a].value)
            yield Candidate(
                "two components exchanged",
                f"{a} and {b}{where} are swapped: read {a} = {printed[b]}, {b} = {printed[a]}",
                printed[a].digits + printed[b].digits,
                luck * math.comb(len(printed), 2),
                {},
                frozenset([(entry, a), (entry, b)]),
            )


class _ParameterSearch:
    def __init__(self, paper: Paper, entries: Sequence[Entry]) -> None:
        self.paper, self.entries, self.wrong = paper, entries, _numbers(entries)
        starts = starting_points(paper, entries)
        # A frequency alone costs a scan, so it screens candidates only when nothing else can.
        self.screens = [place for place in self.wrong if place[1] != "frequency"][:12]
        slips = parameter_slips(paper.model.parameters)[
            : _MOST_TRIALS if self.screens else _MOST_SCANS
        ]
        self.screens = self.screens or self.wrong[:1]
        holding = [entry for entry in entries if entry.right]
        cheap = [entry for entry in holding if entry.claim.kind != "hopf"][:12]
        self.trials: list[tuple[ParameterSlip, Trial]] = []
        for slip in slips:
            try:
                trial = Trial(paper, slip.changes, starts)
            except InputError:
                continue
            if all(map(trial.keeps, cheap)):
                self.trials.append((slip, trial))
        self.holding = holding

    def candidates(self) -> Iterator[Candidate]:
        promising = (
            (slip, trial)
            for slip, trial in self.trials
            if any(
                trial.lands_within(e, name, e.row.printed[name].unit) for e, name in self.screens
            )
        )
        for _, (slip, trial) in zip(range(40), promising, strict=False):
            if all(map(trial.keeps, self.holding)) and (explains := self.explained(trial)):
                before = self.paper.model.parameters
                change = " and ".join(
                    f"{n} = {before[n]:.12g} should read {v:.12g}" for n, v in slip.changes.items()
                )
                digits = sum(entry.row.printed[name].digits for entry, name in explains)
                yield Candidate(
                    slip.kind,
                    change,
                    digits,
                    self.chance(slip, explains),
                    slip.changes,
                    frozenset(explains),
                )

    def explained(self, trial: Trial) -> list[Place]:
        places = []
        for entry, name in self.wrong:
            still_wrong = failures(entry.row, trial.measured(entry))
            # Matching one component of an equilibrium and missing another explains nothing.
            if name not in still_wrong and not (still_wrong and entry.claim.kind == "equilibrium"):
                places.append((entry, name))
        return places

    def chance(self, slip: ParameterSlip, explains: list[Place]) -> float:
        luck = {(e, n): _luck(e.row.printed[n], e.measured.values.get(n)) for e, n in explains}
        entry, name = best = min(
            explains, key=lambda place: (place not in self.screens, luck[place])
        )
        reach = _reach(entry.row.printed[name], entry.measured.values.get(name))
        # Where trying every rival would take a scan each, all of them are assumed to land close.
        rivals = sum(
            best not in self.screens or trial.lands_within(entry, name, reach)
            for other, trial in self.trials
            if other.kind != DROPPED or slip.kind == DROPPED
        )
        # The other numbers come from the same model, so each is taken as only partly new evidence.
        support = math.prod(luck[place] ** 0.25 for place in explains if place != best)
        return (rivals + 1) * luck[best] * support * (1 + len(self.wrong) - len(explains))


def _survives(
    paper: Paper, entries: Sequence[Entry], candidate: Candidate
) -> dict[Entry, Measured] | None:
    """Measure again by the full method, which the quick trials only imitate."""
    model = paper.model.with_parameters(**candidate.parameters)
    try:
        again = {entry: measure(paper, model, entry.claim, entry.row) for entry in entries}
    except InputError:
        return None
    needed = [*candidate._explains, *((entry, name) for entry in entries for name in entry.right)]
    return (
        None if any(name in failures(entry.row, again[entry]) for entry, name in needed) else again
    )


def search(
    paper: Paper, entries: Sequence[Entry]
) -> tuple[list[Candidate], Candidate | None, dict[Entry, Measured]]:
    """Return the ranked candidates, the accepted parameter repair, and the values under it."""
    if not _numbers(entries):
        return [], None, {}
    of_results = [candidate for entry in entries for candidate in result_slips(entry)]
    ranked = sorted(
        [*of_results, *_ParameterSearch(paper, entries).candidates()],
        key=lambda c: (-c.digits, c.kind == DROPPED, bool(c.parameters), c.chance),
    )
    taken: set[Place] = set()
    for candidate in ranked[:10]:
        if not candidate.convincing or candidate._explains & taken:
            continue
        if not candidate.parameters:
            taken |= candidate._explains
        elif again := _survives(paper, entries, candidate):
            return ranked, candidate, again
    return ranked, None, {}
