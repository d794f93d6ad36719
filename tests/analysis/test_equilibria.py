import math

import pytest
from pytest import approx

import epilib
from epilib import Model, equilibria


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ({"x": "x*(x - 2)*(x + 3)"}, [[0], [2], [-3]]),
        ({"x": "(x - 1)^2"}, [[1]]),
        ({"x": "(x - 1)*(x - 1.0000001)"}, [[1], [1.0000001]]),
        ({"x": "1 + x^2"}, []),
        ({"x": "x^2 - 2e-40"}, [[2**0.5 * 1e-20], [-(2**0.5) * 1e-20]]),
        ({"x": "8*x(t - 1)*exp(-x(t - 1)/1e9) - x"}, [[0], [1e9 * math.log(8)]]),
        ({"x": "x*log(5/x)"}, [[0], [5]]),
        ({"x": "2*x/(1 + x^9.65) - x"}, [[0], [1]]),
        ({"x": "x^2 + y^2 - 5", "y": "x^2 - y^2 - 3"}, [[2, 1], [-2, -1], [-2, 1], [2, -1]]),
        ({"x": "x*(1 - y)", "y": "y*(x - 2)"}, [[0, 0], [2, 1]]),
        ({"x": "x*y/(x + y) - x/2", "y": "3 - y"}, [[0, 3], [3, 3]]),
        ({"x": "x/(x + y)", "y": "-y"}, []),
    ],
)
def test_complete_lists(equations, expected):
    found = equilibria(Model(equations))
    assert found.complete
    assert [list(item.state.values()) for item in found] == [
        approx(point, rel=1e-13, abs=0) for point in expected
    ]


def test_a_transcendental_equation_gives_way_to_newton():
    found = equilibria(Model({"x": "cos(x) - x"}))
    assert [item["x"] for item in found] == approx([0.7390851332151607])
    assert not found.complete
    assert "may be incomplete" in found.note


def test_a_continuum_is_named():
    found = equilibria(Model({"S": "-S*I", "I": "S*I - I"}))
    assert not found.complete
    assert "any S, I = 0" in found.note


def test_hard_algebra_gives_way():
    names = [f"x{k}" for k in range(8)]
    model = Model({x: f"({'+'.join(names)})^12/8^12 - {x}^5" for x in names})
    found = equilibria(model)
    assert not found.complete
    assert any(list(item.state.values()) == approx([1] * 8) for item in found)


def test_the_largest_model_allowed():
    ring = Model({f"x{k}": f"1 - sin(x{k}) - x{k}*x{(k + 1) % 40}(t - 1)" for k in range(40)})
    assert any(list(item.state.values()) == approx([0.63673265] * 40) for item in equilibria(ring))


def test_selection():
    found = equilibria(Model({"x": "-x*(x - 1)*(x - 4)"}))
    assert found.select({"x": 3})["x"] == 4
    with pytest.raises(epilib.InputError, match="pick one with `near`"):
        found.select()
    with pytest.raises(epilib.ComputationError, match="no positive equilibrium exists"):
        equilibria(Model({"x": "x*(x + 1)"})).select()


def test_an_equilibrium_of_other_parameters_is_refused():
    model = Model({"x": "K - x"}, {"K": 1})
    with pytest.raises(epilib.InputError, match="not an equilibrium at these parameters"):
        epilib.roots(model.with_parameters(K=2), equilibria(model)[0])
