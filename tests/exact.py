"""Closed forms, and the small models that have them."""

import mpmath as mp
import numpy as np
from scipy.special import lambertw

from epilib import Model

HUTCHINSON = Model({"x": "r*x*(1 - x(t - tau)/K)"}, {"r": 1, "K": 100, "tau": 1.2})
WRIGHT = Model({"x": "-a*x(t - 1)*(1 + x)"}, {"a": 1})
LAGGED_DECAY = Model({"y": "-k*y(t - tau)"}, {"k": 1, "tau": 1})
LINEAR = Model({"x": "a*x + b*x(t - tau)"}, {"a": -1, "b": -2, "tau": 1})


def lagged_decay(t, order=1.0, k=1.0, tau=1.0):
    """The solution of D^order y = -k y(t - tau) with history 1; Mittag-Leffler's at tau = 0."""
    with mp.workdps(60):
        t, order, tau, total = mp.mpf(float(t)), mp.mpf(order), mp.mpf(tau), mp.mpf(1)
        for j in range(1, 400):
            if t <= (j - 1) * tau:
                break
            total += (-k) ** j * (t - (j - 1) * tau) ** (j * order) / mp.gamma(j * order + 1)
        return float(total)


def lambert_roots(a, b, tau, branches=8):
    """The roots of s = a + b exp(-s tau), from right to left."""
    found = a + lambertw(b * tau * np.exp(-a * tau), np.arange(-branches, branches + 1)) / tau
    return sorted(found, key=lambda s: (-round(s.real, 9), -s.imag))
