"""Sections 4 and 5: the two figures, and what the paper concludes from them."""

import math

import epilib
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.wu import experiments, printed, theory, window
from epilib.papers.wu.experiments import ATOL, distance

checks = Checks()

_LONG = 40_000


@checks.claim(
    "wu.figure1", "Figure 1", "From both histories, the solution tends to Ẽ1.", closing=True
)
def figure1(paper: Paper) -> Finding:
    model = experiments.figure1(paper)
    target, known = theory.equilibrium(model), theory.quantities(model.parameters)
    runs = [epilib.simulate(model, start, _LONG, atol=ATOL) for start in printed.FIGURE1_HISTORIES]
    return settle(
        theory.meets(model, printed.HYPOTHESES["2.3"])
        and all(distance(run, target) < 1e-6 for run in runs),
        evidence="numerical",
        printed="The parameters meet Theorem 2 (3), and both solutions settle at Ẽ1.",
        computed="They meet it. Both runs end within one part in a million of Ẽ1, where x = "
        f"{target['x']:.5g}.",
        note="Here x̃ = ỹ exactly: Wolbachia has no cost, and Ẽ* has merged with Ẽ2."
        if math.isclose(known["xt"], known["yt"])
        else "",
    )


@checks.claim(
    "wu.figure2", "Figure 2", "From both histories, the solution oscillates about Ẽ1.", closing=True
)
def figure2(paper: Paper) -> Finding:
    model, target = paper.model, theory.equilibrium(paper.model)
    centre = target["x"]
    histories = experiments.figure2_histories(paper)
    runs = [epilib.simulate(model, start, _LONG, atol=ATOL) for start in histories]
    first, second = (epilib.oscillation(run, "x") for run in runs)
    late = [run["x"][run.t > _LONG / 2] for run in runs]
    return settle(
        theory.meets(model, printed.HYPOTHESES["3"])
        and epilib.roots(model, target, 2).unstable
        and first.settled
        and second.settled
        and math.isclose(first.amplitude, second.amplitude, rel_tol=1e-3)
        and all(x.min() < centre < x.max() for x in late)
        and all(abs(run["y"][-1]) < 1 for run in runs),
        evidence="numerical",
        printed="The parameters meet the conditions of Theorem 3, and a periodic solution appears.",
        computed="They meet them. In both runs y dies out, and x settles on one cycle about x̃ = "
        f"{centre:.4g}, with amplitude {first.amplitude:.4g} and period "
        f"{first.period or math.nan:.4g}.",
        note=""
        if theory.meets(model, printed.EXISTS["Ẽ2"])
        else "With these parameters the wild mosquitoes would die out even without Wolbachia.",
    )


@checks.claim(
    "wu.periodic",
    "Sections 4 and 5",
    "Whenever the conditions of Theorem 3 hold, the population ends up oscillating about Ẽ1.",
    closing=True,
)
def periodic(paper: Paper) -> Finding:
    model = paper.model.with_parameters(**experiments.PAST_THE_WINDOW)
    applies, target = theory.meets(model, printed.HYPOTHESES["3"]), theory.equilibrium(model)
    found = epilib.roots(model, target, 2)
    histories = experiments.figure2_histories(paper)
    runs = [epilib.simulate(model, start, _LONG, atol=ATOL) for start in histories]
    first, last = window.ends(paper.model)
    candidates = (model, *experiments.samples(model))
    meeting = [m for m in candidates if theory.meets(m, printed.HYPOTHESES["3"])]
    return settle(
        meeting and all(epilib.roots(m, theory.equilibrium(m), 2).unstable for m in meeting),
        evidence="counterexample",
        printed="If p1/δ1 > exp(δ1τ + 2) and (1 + δ1τ − ln(p1/δ1))² < 1 + δ2/δ1, a periodic "
        "solution appears at Ẽ1.",
        computed=f"Take Figure 2's parameters with τ = {model.parameters['tau']:g}. Both "
        "conditions hold, but Ẽ1 is stable and the oscillation dies away.",
        against=[
            (
                f"the rightmost root has the real part {found.values[0].real:.3g}",
                applies and found.stable,
            ),
            (
                "simulations from both of Figure 2's histories settle at Ẽ1",
                applies and all(distance(run, target) < 1e-4 for run in runs),
            ),
        ],
        instead=(
            f"With Figure 2's other parameters, Ẽ1 is unstable just for {first.value:.5g} < τ < "
            f"{last.value:.5g}.",
            first.slope > 0 > last.slope and window.hopf_points(paper.model).complete,
        ),
    )


@checks.claim(
    "wu.invasion",
    "Section 5",
    "Under the conditions of Theorem 3, Wolbachia takes over the whole population.",
    closing=True,
)
def invasion(paper: Paper) -> Finding:
    model = paper.model.with_parameters(**experiments.WILD_RESISTS)
    applies, wild = theory.meets(model, printed.HYPOTHESES["3"]), theory.equilibrium(model, "Ẽ2")
    shares = (0.05, 0.95)
    small, large = (experiments.release(model, share, _LONG) for share in shares)
    wins = [abs(run["y"][-1]) < 1 < run["x"][-1] for run in (small, large)]
    resists = distance(small, wild) < 1e-6 and epilib.roots(model, wild, 2).stable
    known = model.parameters
    return settle(
        applies and all(wins),
        evidence="counterexample",
        printed="Takeover is asserted from the two inequalities alone, with no condition on the "
        "initial data.",
        computed=f"Take Figure 2's parameters with p2 = {known['p2']:g} and q2 = {known['q2']:g}, "
        "which the conditions do not mention. Wolbachia "
        + ", and ".join(
            f"{'takes over' if won else 'dies out'} from {share:.0%} of the adults"
            for won, share in zip(wins, shares, strict=True)
        )
        + ".",
        correction=(
            "Add “for suitable initial data”, as the paper does for the case of a stable Ẽ1.",
            applies and resists and wins[1],
        ),
    )
