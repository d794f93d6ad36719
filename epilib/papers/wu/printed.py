"""The paper's formulas, as printed. Its x̃ and ỹ are `xt` and `yt` here."""

# Theorem 1: the bounds on the upper limits.
BOUNDS = {"x": "p1/(q1*delta1*exp(1))", "y": "p2/(q2*delta2*exp(1))"}

SIZES = {
    "xt": "-delta1*tau/q1 + log(p1/delta1)/q1",
    "yt": "-delta2*tau/q2 + log(p2/delta2)/q2",
}
_WILD_SHARE = "delta2/p2*(p1/delta1)^(q2/q1)*exp((q1*delta2 - q2*delta1)*tau/q1)"
EQUILIBRIA = {
    "Ẽ1": {"x": "xt", "y": "0"},
    "Ẽ2": {"x": "0", "y": "yt"},
    "Ẽ*": {"x": f"xt*(1 - {_WILD_SHARE})", "y": f"{_WILD_SHARE}*xt"},
}

# A hypothesis is a list of quantities that must be positive, written in the logarithms
# L1 = ln(p1/δ1) − δ1·τ and L2 = ln(p2/δ2) − δ2·τ. Theorem 2 also admits L = 0 in (1), and L = 2.
EXISTS = {"Ẽ1": ("L1",), "Ẽ2": ("L2",), "Ẽ*": ("L1", "yt - xt")}
HYPOTHESES = {
    "2.1": ("-L1", "-L2"),
    "2.2": ("L1", "2 - L1", "yt - xt"),
    "2.2 in the proof": ("L2", "2 - L2", "yt - xt"),
    "2.3": ("L1", "2 - L1"),
    "3": ("L1 - 2", "1 + delta2/delta1 - (1 - L1)^2"),
}

# Equations (6) and (7), and the delayed matrix B at two equilibria. Keys name rows and columns.
PRESENT = {"11": "-delta1", "12": "0", "21": "0", "22": "-delta2"}
_INFECTED, _WILD = "p1*exp(-delta1*tau)*exp(-q1*(x + y))", "p2*exp(-delta2*tau)*exp(-q2*(x + y))"
DELAYED = {
    "11": f"{_INFECTED} - q1*x*{_INFECTED}",
    "12": f"-q1*x*{_INFECTED}",
    "21": f"-{_WILD}*y^2/(x + y)^2 - q2*{_WILD}*y^2/(x + y)",
    "22": f"{_WILD}*(2*x*y + y^2)/(x + y)^2 - q2*{_WILD}*y^2/(x + y)",
}
_INVADER = "p1*(delta2/p2)^(q1/q2)*exp((q1*delta2 - q2*delta1)*tau/q2)"
DELAYED_AT_E2 = {
    "11": _INVADER,
    "12": "0",
    "21": "-delta2 + delta2*(delta2*tau - log(p2/delta2))",
    "22": "delta2 + delta2*(delta2*tau - log(p2/delta2))",
}
DELAYED_AT_E1 = {
    "11": "delta1 - delta1*(delta1*tau - log(p1/delta1))",
    "12": "delta1*(delta1*tau - log(p1/delta1))",
    "21": "0",
    "22": "0",
}
DELAYED_AT_E1_CORRECTED = DELAYED_AT_E1 | {"11": "delta1 + delta1*(delta1*tau - log(p1/delta1))"}

# The characteristic equations, in the root s and w = exp(-s·τ).
CHARACTERISTIC = {
    "(9)": f"(s + delta1 - {_INVADER}*w)*(s + delta2 - delta2*(1 + delta2*tau - log(p2/delta2))*w)",
    "(10)": "(s + delta1 - delta1*(1 + delta1*tau - log(p1/delta1))*w)*(s + delta2)",
    "(11)": "s^2 + A*s + B + (A1*s + B1)*w",
}
LETTERS = {
    "A": "delta1 + delta2",
    "B": "delta1*delta2",
    "A1": "-delta1*(1 + delta1*tau - log(p1/delta1))",
    "B1": "-delta1*delta2*(1 + delta1*tau - log(p1/delta1))",
}

# Equation (13): the coefficients of 1, z and z².
FREQUENCY = {"1": "B^2 - B1^2", "z": "2*A^2 - 2*B - A1^2", "z²": "1"}
FREQUENCY_CORRECTED = FREQUENCY | {"z": "A^2 - 2*B - A1^2"}
# The cosine in τk = (arccos + 2kπ)/ω.
COSINE = "(B1*omega^2 - B*B1 - A*A1*omega^2)/(A1^2*omega^2 + B1^2)"
# The proof of Theorem 3: the reciprocal of d Re λ/dτ.
INVERSE_SLOPE = "(A*omega^2 + A*B - A1*B1)/(omega^2*(A1^2*omega^2 + B1^2))"

# Equation (14): the delayed terms of each row, up to second order in m = x − x̃ and n = y.
_MM, _NN, _MN = (
    "(delta1*xt*q1^2/2 - delta1*q1)",
    "(delta1*xt*q1^2/2)",
    "(delta1*xt*q1^2 - delta1*q1)",
)
_WILD_NN = "(p2*exp(-delta2*tau)*(exp(-q2*xt) - 1)/xt)"
EXPANSION = {
    "K1": f"(delta1 - q1*delta1*xt)*m - q1*delta1*xt*n + {_MM}*m^2 + {_NN}*n^2 + {_MN}*m*n",
    "K2": f"p2*exp(-delta2*tau)*n^2/(m + n + xt) - {_WILD_NN}*n^2",
}
EXPANSION_CORRECTED = EXPANSION | {"K2": f"p2*exp(-delta2*tau)*n^2/(m + n + xt) + {_WILD_NN}*n^2"}

# From here on i is the imaginary unit, w is exp(-iωτ), and the ending `bar` marks a conjugate.
LEMMA1 = {
    "alpha1": "(-delta1 - i*omega + (delta1 - q1*delta1*xt)*w)/(q1*delta1*xt*w)",
    "alpha2": "q1*delta1*xt/w/(i*omega - delta2)",
    "D": "1/(1 + alpha1*alpha2bar + tau*w*(delta1 - q1*delta1*xt - q1*delta1*xt*alpha1))",
}
QUADRATIC = {
    "g20": f"2*({_MM} + alpha1*{_MN} + alpha1^2*{_NN} + alpha2bar*alpha1^2*{_WILD_NN})*w^2*D*tau",
    "g11": f"(2*{_MM} + 2*alpha1*alpha1bar*{_NN} + (alpha1 + alpha1bar)*{_MN}"
    f" + 2*alpha1*alpha1bar*alpha2bar*{_WILD_NN})*D*tau",
    "g02": f"2*({_MM} + alpha1bar*{_MN} + alpha1bar^2*{_NN} + alpha2bar*alpha1bar^2*{_WILD_NN})"
    "/w^2*D*tau",
    # The last terms of H20(0) and H11(0), by rows.
    "F20m": f"2*tau*({_MM} + {_NN}*alpha1^2 + alpha1*{_MN})*w^2",
    "F20n": f"2*tau*{_WILD_NN}*alpha1^2*w^2",
    "F11m": f"tau*(2*{_MM} + 2*{_NN}*alpha1*alpha1bar + {_MN}*(alpha1 + alpha1bar))",
    "F11n": f"2*tau*{_WILD_NN}*alpha1*alpha1bar",
}
# W20m is the first entry of W20(−1), and so on. The matrix formulas for W are in normal_form.py.
G21 = (
    f"2*({_MM}*(2*w*W11m + W20m/w) + {_NN}*(2*alpha1*w*W11n + alpha1bar*W20n/w)"
    f" + {_MM}*(w*W11n + W20n/(2*w) + alpha1bar*W20m/(2*w) + alpha1*w*W11m)"
    f" + alpha2bar*{_WILD_NN}*(2*alpha1*w*W11n + alpha1bar*W20n/w))*D*tau"
)
G21_CORRECTED = f"{G21} + delta1*q1^2*(3 - q1*xt)*w*D*tau"
C1 = "i/(2*omega*tau)*(g20*g11 - 2*g11*g11bar - g02*g02bar/3) + g21/2"

# Theorem 4, where ReC1 is the real part of C1(0) and `slope` is that of λ'(τ).
CRITERIA = {"mu2": "-ReC1/slope", "beta2": "2*ReC1"}

# Section 4. The first history of Figure 2, and all the parameters, are in paper.toml.
FIGURE1_HISTORIES = ({"x": 5e6, "y": 1e6}, {"x": 1e5, "y": 1e6})
FIGURE2_SECOND_HISTORY = {"x": 1e5, "y": 1e7}
