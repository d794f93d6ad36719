"""Each solver's order and error control, against exact solutions."""

import math

import numpy as np
import pytest

import epilib
from tests.exact import LAGGED_DECAY, lagged_decay

TIMES = np.array([1e-6, 1e-3, 0.05, 0.4, 1.0, 1.01, 1.7, 2.03, 3.3, 5.0])


def worst_error(run, order, tau):
    times = TIMES[run.t[-1] >= TIMES]
    return np.abs(run.at(times)["y"] - [lagged_decay(t, order, 1, tau) for t in times]).max()


def test_the_delay_solver_has_order_five():
    model = LAGGED_DECAY.with_parameters(tau=0.5)
    errors = [
        abs(
            epilib.simulate(model, 1, 6, rtol=0.1, atol=1, step=step)["y"][-1]
            - lagged_decay(6, 1, 1, 0.5)
        )
        for step in (1 / 4, 1 / 8, 1 / 16)
    ]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-8, 1e-10, 1e-12])
def test_the_delay_solvers_error_follows_rtol_between_steps_too(rtol):
    run = epilib.simulate(LAGGED_DECAY.with_parameters(tau=0.3), 1, 5, rtol=rtol)
    assert worst_error(run, 1, 0.3) < 2 * rtol


@pytest.mark.parametrize("tau", [0, 1])
@pytest.mark.parametrize("order", [0.3, 0.5, 0.8, 0.96])
def test_the_fractional_solver_has_order_two_despite_the_singular_start(order, tau):
    model, steps = LAGGED_DECAY.with_parameters(order=order, tau=tau), [0.02, 0.01, 0.005, 0.0025]
    runs = [epilib.simulate(model, 1, 2.5, step=step) for step in steps]
    errors = [worst_error(run, order, tau) for run in runs]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(2, abs=0.25)
    assert all(run.error / 100 < error < run.error for run, error in zip(runs, errors, strict=True))


@pytest.mark.parametrize("rtol", [None, 1e-3, 1e-7])
@pytest.mark.parametrize("order", [0.3, 0.8])
def test_the_fractional_step_is_chosen_to_meet_rtol(order, rtol):
    run = epilib.simulate(LAGGED_DECAY.with_parameters(order=order), 1, 5, rtol=rtol)
    assert worst_error(run, order, 1) < run.error <= (rtol or 1e-5)


def test_published_reference_values():
    run = epilib.simulate(LAGGED_DECAY.with_parameters(order=0.8), 1, 5, rtol=1e-9)
    assert run["y"][-1] == pytest.approx(-0.00472482601617, abs=1e-9)
    wolbachia = epilib.simulate(epilib.load("wu").model, [5e6, 1e6], 5000, rtol=1e-11)
    assert wolbachia["x"][-1] == pytest.approx(361809407.849, abs=0.01)


def test_memory_is_kept_over_a_long_run():
    run = epilib.simulate(epilib.Model({"y": "-y"}, {"order": 0.5}), 1, 1e6, rtol=1e-7)
    assert run["y"][-1] == pytest.approx(1 / math.sqrt(math.pi * 1e6), rel=1e-4)


def test_a_step_too_long_to_trust_is_reported():
    model = LAGGED_DECAY.with_parameters(order=0.9, k=1.6)
    with pytest.warns(RuntimeWarning, match="too long to trust"):
        epilib.simulate(model, 1, 100, step=0.9)
