"""What must hold for any model: seeded and quick."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import epilib

# A delayed predator and its prey, with time in units of 1/c and the prey in units of 1/u.
MODEL = epilib.Model(
    {
        "x": "c^order*x*(r - u*x(t - tau/c) - y/2)",
        "y": "c^order*y*(u*x - m - 2*y)",
    },
    {"r": 1.5, "m": 0.4, "tau": 0.5, "c": 1, "u": 1},
)
models = st.builds(
    lambda r, tau, order: MODEL.with_parameters(r=r / 10, tau=tau / 10, order=order),
    st.integers(10, 20),
    st.integers(0, 16),
    st.sampled_from([1, 1, 0.9, 0.6]),
)
scales = st.sampled_from([1e-9, 1e-3, 7.0, 1e6])


@given(models, scales, scales)
def test_units_of_time_and_of_a_state_change_nothing(model, c, u):
    scaled = model.with_parameters(c=c, u=u)
    run = epilib.simulate(model, [1, 0.5], 10, points=21)
    other = epilib.simulate(scaled, [1 / u, 0.5], 10 / c, points=21)
    assert other.values * [u, 1] == approx(run.values, abs=1e-4)
    roots, other_roots = epilib.roots(model), epilib.roots(scaled)
    assert other_roots.unstable == roots.unstable
    assert [s / c for s in other_roots.values[:2]] == approx(roots.values[:2], rel=1e-7)
    point, other_point = (epilib.hopf_points(m, "tau", 0, 9)[0] for m in (model, scaled))
    assert (other_point.value, other_point.frequency / c) == approx((point.value, point.frequency))
    assert other_point.direction == point.direction


@given(models)
def test_order_near_one_meets_the_integer_solver(model):
    runs = [
        epilib.simulate(model.with_parameters(order=order), [1, 0.5], 10, points=21)
        for order in (1, 1 - 1e-8)
    ]
    assert runs[1].values == approx(runs[0].values, abs=5e-5)


@given(st.integers(10, 20), st.sampled_from([(1, 0.6), (1, 0.8), (1, 1.3), (0.9, 1.4), (0.6, 1.4)]))
def test_a_small_disturbance_follows_the_rightmost_root(r, case):
    # With memory, a decaying mode is soon hidden by an algebraic tail, so those cases grow.
    order, share = case
    model = MODEL.with_parameters(r=r / 10, order=order)
    model = model.with_parameters(tau=share * epilib.hopf_points(model, "tau", 0, 40)[0].value)
    root = epilib.roots(model).rightmost
    assert (root.real > 0) == (share > 1)
    state = np.array(list(epilib.equilibria(model).select().state.values()))
    until = 10 / abs(root.real)
    size = 1e-7 if root.real > 0 else 1e-3
    accuracy = {"rtol": 1e-12} if model.order == 1 else {"step": 0.01}
    run = epilib.simulate(model, state * (1 + size), until, **accuracy)
    period = 2 * np.pi / root.imag
    times = np.linspace(until - period, until, 50)
    late, early = (run.at(times - shift)["x"] - state[0] for shift in (0, period))
    assert np.log(np.abs(late).max() / np.abs(early).max()) / period == approx(root.real, rel=0.03)
