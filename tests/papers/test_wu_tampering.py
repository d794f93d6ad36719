"""Every verdict on the Wolbachia paper can come out otherwise."""

import pytest

from epilib.papers.wu import experiments, printed
from tests.papers.tampering import audit, verdict_after

NO_LARVAL_DEATHS = ("p1*exp(-delta1*tau)*", "p1*")
NO_INCOMPATIBILITY = ("y(t - tau)^2/(x(t - tau) + y(t - tau))", "y(t - tau)")


@pytest.mark.parametrize(
    "name",
    ["equilibria", "theorem2.1", "linearisation", "characteristic", "theorem2.2", "theorem2.3",
     "frequency-polynomial", "root-count", "critical-delay", "transversality", "theorem3",
     "expansion", "lemma1", "centre-manifold", "normal-form", "theorem4", "figure1", "figure2",
     "periodic"],
)  # fmt: skip
def test_a_changed_term_of_the_model_changes_the_verdict(name):
    assert verdict_after(f"wu.{name}", NO_LARVAL_DEATHS) == "undecided"


@pytest.mark.parametrize(
    ("claim", "edit", "verdict"),
    [
        ("wu.theorem1", ('"p1*exp', '"3*p1*exp'), "undecided"),
        ("wu.invasion", NO_INCOMPATIBILITY, "undecided"),
        ("wu.figure1", NO_INCOMPATIBILITY, "undecided"),
        ("wu.figure1", ("{ p1 = 0.8", "{ p1 = 0.65"), "undecided"),
        ("wu.figure1.stable", ("delta1 = 0.03", "delta1 = 0.01"), "refuted"),
        ("wu.figure2", ("tau = 100\n", "tau = 190\n"), "undecided"),
        ("wu.figure2.unstable", ("tau = 100\n", "tau = 190\n"), "refuted"),
        (
            "wu.theorem3",
            ("delta1 = 0.03, delta2 = 0.03", "delta1 = 0.01, delta2 = 0.2"),
            "undecided",
        ),
    ],
)
def test_a_changed_file_changes_the_verdict(claim, edit, verdict):
    assert audit("wu")[claim].verdict != verdict
    assert verdict_after(claim, edit) == verdict


@pytest.mark.parametrize(
    ("name", "table", "key", "text", "verdict"),
    [
        ("theorem1", printed.BOUNDS, "x", "p1/(q1*delta1*exp(2))", "undecided"),
        ("equilibria", printed.EXISTS, "Ẽ*", ("L1", "xt - yt"), "undecided"),
        ("theorem2.1", printed.HYPOTHESES, "2.1", ("-L1",), "undecided"),
        ("theorem2.2", printed.HYPOTHESES, "2.2", ("L2", "2 - L2", "yt - xt"), "reproduced"),
        ("theorem2.3", printed.HYPOTHESES, "2.3", ("L1", "5 - L1"), "undecided"),
        ("linearisation", printed.DELAYED_AT_E1, "11",
         printed.DELAYED_AT_E1_CORRECTED["11"], "reproduced"),
        ("characteristic", printed.LETTERS, "B", "2*delta1*delta2", "undecided"),
        ("frequency-polynomial", printed.FREQUENCY, "z", "A^2 - 2*B - A1^2", "reproduced"),
        ("expansion", printed.EXPANSION, "K2", printed.EXPANSION_CORRECTED["K2"], "reproduced"),
        ("lemma1", printed.LEMMA1, "alpha2", "q1*delta1*xt*w/(i*omega - delta2)", "undecided"),
        ("lemma1", printed.LEMMA1, "D", "1", "undecided"),
        ("normal-form", vars(printed), "G21", printed.G21_CORRECTED, "reproduced"),
        ("normal-form", printed.QUADRATIC, "g02", "D*tau*delta1*q1", "undecided"),
        ("critical-delay", vars(printed), "COSINE", f"-{printed.COSINE}", "undecided"),
        ("transversality", vars(printed), "INVERSE_SLOPE", "-A", "undecided"),
        ("theorem4", printed.CRITERIA, "mu2", "ReC1/slope", "undecided"),
        ("theorem4", printed.CRITERIA, "beta2", "-2*ReC1", "undecided"),
        ("periodic", experiments.PAST_THE_WINDOW, "tau", 150, "undecided"),
        ("invasion", experiments.WILD_RESISTS, "q2", 1e-8, "reproduced"),
    ],
)  # fmt: skip
def test_a_changed_formula_or_example_changes_the_verdict(
    monkeypatch, name, table, key, text, verdict
):
    assert audit("wu")[f"wu.{name}"].verdict != verdict
    monkeypatch.setitem(table, key, text)
    assert verdict_after(f"wu.{name}") == verdict
