import math

import numpy as np
import pytest
from pytest import approx

import epilib
from epilib import Model, hopf_points
from tests.exact import HUTCHINSON, WRIGHT

PLANAR = {"x": "(GROWTH)*x - 2*y + c*x*(x^2 + y^2)", "y": "2*x + (GROWTH)*y + c*y*(x^2 + y^2)"}


def planar(growth, **parameters):
    equations = {name: text.replace("GROWTH", growth) for name, text in PLANAR.items()}
    return Model(equations, {"p": 0, "c": -1, **parameters})


def test_wrights_equation():
    a = math.pi / 2
    (point,) = hopf_points(WRIGHT, "a", 0.1, 3, {"x": 0})
    assert (point.value, point.frequency) == approx((a, a), rel=1e-12)
    assert point.slope == approx(a / (1 + a * a), rel=1e-7)
    assert point.l1 == approx((1 - 3 * a) / (5 * (1 + a * a)), rel=1e-10)
    assert point.amplitude(a + 0.01)["x"] == approx(math.sqrt(0.4 / (3 * math.pi - 2)), rel=1e-6)
    with pytest.raises(epilib.InputError, match="exists above"):
        point.amplitude(1.5)


def test_the_predicted_cycle_is_the_simulated_one():
    (point,) = hopf_points(WRIGHT, "a", 1, 2, {"x": 0})
    a = point.value + 0.004
    cycle = epilib.oscillation(epilib.simulate(WRIGHT.with_parameters(a=a), 0.1, 6000), "x")
    assert cycle.settled
    assert cycle.amplitude == approx(point.amplitude(a)["x"], rel=0.005)
    assert cycle.period - 4 == approx(point.period(a) - 4, rel=0.02)


def test_values_from_dde_biftool():
    point = hopf_points(epilib.load("chen").model.with_parameters(order=1), "tau", 0, 3)[0]
    assert (point.value, point.frequency, point.l1) == approx(
        (1.399316914, 1.155327183, -1.4910014e-5), rel=1e-7
    )
    scaled = epilib.load("wu").model.with_parameters(q1=1, q2=1)
    point = hopf_points(scaled, "tau", 0, 300, {"x": 3, "y": 0})[0]
    assert (point.value, point.frequency, point.l1) == approx(
        (84.96250212, 0.02326597931, -0.0751528563), rel=1e-7
    )


@pytest.mark.parametrize("order", [1, 0.5])
def test_every_crossing_is_found(order):
    points = hopf_points(HUTCHINSON.with_parameters(order=order), "tau", 0, 100)
    assert points.complete
    assert [p.value for p in points] == approx(
        np.arange((1 - order / 2) * math.pi, 100, 2 * math.pi)
    )
    assert (points[0].l1 is None) == (order < 1)


def test_the_order_as_the_parameter():
    (point,) = hopf_points(HUTCHINSON.with_parameters(tau=2), "order", 0.2, 1)
    assert point.value == approx(2 - 4 / math.pi)


def test_the_slope_includes_the_moving_equilibrium():
    brusselator = Model({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"}, {"a": 1, "b": 5})
    (point,) = hopf_points(brusselator, "a", 0.5, 4)
    assert (point.value, point.frequency, point.slope) == approx((2, 2, -2), rel=1e-7)
    assert point.equilibrium.state == approx({"x": 2, "y": 2.5})


@pytest.mark.parametrize(("c", "direction"), [(-1, "supercritical"), (3, "subcritical"), (0, None)])
def test_direction(c, direction):
    (point,) = hopf_points(planar("p - 1", c=c), "p", 0, 2, {"x": 0, "y": 0})
    assert (point.direction, point.l1) == (direction, approx(c))


@pytest.mark.parametrize("gap", [1e-1, 1e-3, 1e-5])
def test_two_crossings_close_together(gap):
    points = hopf_points(planar(f"{gap}^2 - (p - 1.234)^2"), "p", 0, 10, {"x": 0, "y": 0})
    assert [p.value for p in points] == approx([1.234 - gap, 1.234 + gap], abs=gap / 1000)
    assert [p.slope for p in points] == approx([2 * gap, -2 * gap], rel=0.01)


def test_a_near_miss_is_no_crossing_and_a_touch_is_doubted():
    miss = hopf_points(planar("-1e-8 - (p - 1.234)^2"), "p", 0, 10, {"x": 0, "y": 0})
    assert miss.complete
    assert not miss
    assert not hopf_points(planar("-(p - 1.234)^2"), "p", 0, 10, {"x": 0, "y": 0}).complete


@pytest.mark.parametrize("rate", [1e6, 1e-4])
def test_tiny_and_huge_critical_delays(rate):
    (point,) = hopf_points(HUTCHINSON.with_parameters(r=rate), "tau", 0, 4 / rate)
    assert (point.value * rate, point.frequency / rate) == approx((math.pi / 2, 1))


def test_a_crossing_at_the_end_of_the_range_is_found_or_doubted():
    points = hopf_points(planar("p - 1"), "p", 0, 1, {"x": 0, "y": 0})
    assert [p.value for p in points] == approx([1]) or not points.complete


def test_an_equilibrium_that_ends_inside_the_scan():
    model = Model({"x": "p - (x(t - 1) - 3)^2"}, {"p": 0.25})
    points = hopf_points(model, "p", -1, 1, {"x": 3.5})
    assert [p.value for p in points] == approx([math.pi**2 / 16])
    assert not points.complete
    assert "folds or ends" in points.note


def test_a_real_root_through_zero_is_no_hopf_point():
    points = hopf_points(Model({"x": "p*x(t - 1) - x - x^2"}, {"p": 0.5}), "p", 0, 2, {"x": 0})
    assert points.complete
    assert not points


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("tua", 0, 1), "did you mean"),
        (("tau", 2, 1), "low to high"),
        (("tau", -1, 1), "negative"),
        (("order", 0, 1), "0 < order"),
    ],
)
def test_bad_ranges(arguments, message):
    with pytest.raises(epilib.InputError, match=message):
        hopf_points(HUTCHINSON, *arguments)


@pytest.mark.parametrize(("damping", "gain"), [(0.02, 0.0201), (0.002, 0.00202), (0.2, 0.2)])
def test_many_stability_switches(damping, gain):
    model = Model({"x": "y", "y": "-x - c*y - b*x(t - tau)"}, {"c": damping, "b": gain, "tau": 0})
    exact = []
    for square in np.roots([1, damping**2 - 2, 1 - gain**2]):
        w = math.sqrt(square)
        exact += list(np.arange(np.angle(w * w - 1 + 1j * damping * w), 300 * w, 2 * math.pi) / w)
    points = hopf_points(model, "tau", 0, 300)
    assert points.complete
    assert [point.value for point in points] == approx(sorted(exact))
