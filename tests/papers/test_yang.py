"""The verdicts, and that each can come out otherwise."""

import pytest

from epilib.papers.yang import examples, printed
from tests.papers.tampering import audit, result_after, verdict_after

REPRODUCED = [
    *("nonnegative", "theorem1", "r0", "dfe-characteristic", "dfe-local", "dfe-global"),
    "treatment-r0",
]
CORRECTED = [
    *("incidence", "bounds", "reduced-system", "endemic-exists", "jacobian", "cofactors"),
    *("determinant", "endemic-local", "divergence"),
]
REFUTED = ["no-cycles", "endemic-global", "treatment"]

NO_LATENT_DEATHS = ("(d + epsilon)*E", "epsilon*E")
NO_SATURATION = ("c*I/(1 + alpha*I)", "c*I")


def test_verdicts():
    groups = {"reproduced": REPRODUCED, "corrected": CORRECTED, "refuted": REFUTED}
    expected = {f"yang.{name}": verdict for verdict, names in groups.items() for name in names}
    assert {result.id: result.verdict for result in audit("yang").claims} == expected


@pytest.mark.parametrize(
    ("name", "routes"),
    [
        ("no-cycles", ["Hopf", "SciPy"]),
        ("endemic-global", ["exact", "simulations", "SciPy"]),
        ("treatment", ["exact", "simulations"]),
    ],
)
def test_a_refutation_has_independent_routes_and_a_true_statement(name, routes):
    result = audit("yang")[f"yang.{name}"]
    assert all(word in route for word, route in zip(routes, result.routes, strict=True))
    assert result.correction


def test_the_misprints_are_located():
    assert "(1, 1), (1, 3), (2, 3)" in audit("yang")["yang.jacobian"].computed
    assert "A21 does not" in audit("yang")["yang.cofactors"].computed


@pytest.mark.parametrize(
    "name",
    [
        n
        for n in REPRODUCED + CORRECTED
        if n not in ("incidence", "nonnegative", "treatment-r0", "divergence")
    ],
)
def test_a_changed_term_of_the_model_changes_the_verdict(name):
    assert verdict_after(f"yang.{name}", NO_LATENT_DEATHS) == "undecided"


@pytest.mark.parametrize(
    ("name", "edit", "verdict"),
    [
        ("incidence", ("1 + a*S + b*I", "1 + a*S + b*S"), "reproduced"),
        ("nonnegative", ("c*I/(1 + alpha*I)", "c/(1 + alpha*I)"), "undecided"),
        ("treatment-r0", ("c*I/(1 + alpha*I)", "c*I^2/(1 + alpha*I)"), "undecided"),
        ("divergence", NO_SATURATION, "undecided"),
        ("no-cycles", NO_SATURATION, "undecided"),
        ("endemic-global", NO_SATURATION, "undecided"),
        ("treatment", NO_SATURATION, "reproduced"),
    ],
)
def test_a_changed_rate_changes_the_verdict(name, edit, verdict):
    assert verdict_after(f"yang.{name}", edit) == verdict


@pytest.mark.parametrize(
    ("name", "changes", "verdict"),
    [
        ("reduced-system", {"REDUCED": printed.REDUCED_CORRECTED}, "reproduced"),
        ("jacobian", {"CORNER": printed.CORNER_CORRECTED}, "corrected"),
        (
            "jacobian",
            {"CORNER": printed.CORNER_CORRECTED, "LETTERS": printed.LETTERS_CORRECTED},
            "reproduced",
        ),
        ("cofactors", {"COFACTORS": printed.COFACTORS_CORRECTED}, "reproduced"),
        ("determinant", {"DETERMINANT_SIGN": -1}, "reproduced"),
        ("endemic-local", {"LETTERS": printed.LETTERS_CORRECTED}, "reproduced"),
        ("divergence", {"DIVERGENCE_OF": ("M", "N", "P")}, "reproduced"),
        ("divergence", {"DULAC": "1/(E*I)"}, "undecided"),
        ("r0", {"R0": printed.RC}, "undecided"),
        ("dfe-global", {"RC": printed.R0}, "undecided"),
        ("dfe-global", {"LYAPUNOV": "E + I"}, "undecided"),
        ("theorem1", {"TOTAL": "(A - (A - d*L0)*exp(d*s))/d"}, "undecided"),
    ],
)
def test_a_changed_formula_changes_the_verdict(monkeypatch, name, changes, verdict):
    for table, value in changes.items():
        monkeypatch.setattr(printed, table, value)
    assert verdict_after(f"yang.{name}") == verdict


def test_a_counterexample_that_fails_refutes_nothing(monkeypatch):
    monkeypatch.setitem(examples.VALUES, "waves", examples.VALUES["fading"])
    for name in REFUTED:
        result = result_after(f"yang.{name}")
        assert (result.verdict, result.routes) == ("undecided", ())
