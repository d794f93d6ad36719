"""The paper's formulas, as printed.

The paper writes ω both for the rate of maturing and for a frequency. Here the frequency is `nu`,
a characteristic root is `s`, and `w` is exp(-s·τ). The states x, y, z stand for x1, y1, z1.
"""

_K = "(alpha + beta + mu)"
_G = "(omega*(mu - b) + mu*r)"
_D = "(c*y + d*z + 1)"

DISEASE_FREE = {
    "x": "a*mu/(-b*omega + mu*omega + mu*r)",
    "y": "a*omega/(-b*omega + mu*omega + mu*r)",
    "z": "0",
}
DENOMINATOR = f"-d*{_K}*{_G} + c*(alpha + mu)*(r + omega)*{_K} - sigma*(alpha + mu)*(r + omega)"
ENDEMIC = {
    "x": f"(a*(-sigma*(alpha + mu) + c*(alpha + mu)*{_K} - d*mu*{_K}) - b*(alpha + mu)*{_K})"
    f"/({DENOMINATOR})",
    "y": f"-({_K}*(omega*(a*d + alpha + mu) + r*(alpha + mu)))/({DENOMINATOR})",
    "z": f"(omega*(mu*{_K} + a*(c*{_K} - sigma) - b*{_K}) + mu*r*{_K})/({DENOMINATOR})",
}

JACOBIAN = (
    ("-r - omega", "b", "0"),
    (
        "omega",
        f"-mu - sigma*z/{_D} + c*sigma*y*z/{_D}^2",
        f"-sigma*y*w/{_D} + beta + d*sigma*y*z/{_D}^2",
    ),
    (
        "0",
        f"sigma*z/{_D} - c*sigma*y*z/{_D}^2",
        f"sigma*y*w/{_D} - alpha - beta - mu - d*sigma*y*z/{_D}^2",
    ),
)

# Equation (3).
CHARACTERISTIC = "s^3 + m2*s^2 + m1*s + m0 + (n2*s^2 + n1*s + n0)*w"
_SUM2 = "(alpha + beta + 2*mu + r + omega)"
_SUM1 = (
    "(alpha*(mu + omega) + beta*mu - b*omega + beta*omega + mu^2 + 2*mu*omega"
    " + r*(alpha + beta + 2*mu))"
)
COEFFICIENTS = {
    "m2": f"(c^2*y^2*{_SUM2} + y*(d*z*(2*c*{_SUM2} + sigma) + 2*c*{_SUM2})"
    f" + (d*z + 1)*(alpha + beta + z*(d*{_SUM2} + sigma) + 2*mu + r + omega))/{_D}^2",
    "m1": f"(c^2*y^2*{_SUM1} + y*(d*z*(2*c*{_SUM1} + sigma*(mu + r + omega)) + 2*c*{_SUM1})"
    f" + (d*z + 1)*(alpha*mu + alpha*omega + z*(d*{_SUM1} + sigma*(alpha + mu + r + omega))"
    f" + beta*mu - b*omega + beta*omega + mu^2 + 2*mu*omega + r*(alpha + beta + 2*mu)))/{_D}^2",
    "m0": f"(c^2*y^2*{_K}*{_G} + y*{_G}*(2*c*{_K} + d*z*(2*c*{_K} + sigma))"
    f" + (d*z + 1)*(d*z*(d*{_K}*{_G} + sigma*(alpha + mu)*(r + omega)) + {_K}*{_G}))/{_D}^2",
    "n2": f"-sigma*y/{_D}",
    "n1": f"-sigma*y*(mu + r + omega)/{_D}",
    "n0": f"-sigma*y*{_G}/{_D}",
}
COEFFICIENTS_CORRECTED = COEFFICIENTS | {"m0": COEFFICIENTS["m0"].replace("(d*z*(d*", "(z*(d*")}

# Hypotheses: how each expression compares with zero.
ZERO_ROOT = {"m0 + n0": "=", "m2 + n2": ">", "m1 + n1": ">"}
H1 = {"m0 + n0": "=", "(m1 + n1)*(m2 + n2) - (m0 + n0)": ">", "m2 + n2": ">"}
H1_CORRECTED = H1 | {"m0 + n0": ">"}
STARTS_NEGATIVE = {"n0^2 - m0^2": ">"}
MONOTONE = {"3*q - p^2": ">="}

# Equation (6), each line as its left side minus its right side.
IMAGINARY_PART = "nu^3 - m1*nu - ((n2*nu^2 - n0)*sine + n1*nu*cosine)"
REAL_PART = "m2*nu^2 - m0 - (n1*nu*sine + (n0 - n2*nu^2)*cosine)"

# Equations (5) and (7): the cosine is h1/h2.
COSINE = {
    "h1": "-m2*n2*nu^4 + n1*nu^3 + (m2*n0 + m0*n2)*nu^2 - m1*n1*nu - m0*n0",
    "h2": "n2*nu^4 + (n1 - 2*n0*n2)*nu^2 + n0^2",
}
COSINE_CORRECTED = {
    "h1": "-m2*n2*nu^4 + n1*nu^4 + (m2*n0 + m0*n2)*nu^2 - m1*n1*nu^2 - m0*n0",
    "h2": "n2^2*nu^4 + (n1^2 - 2*n0*n2)*nu^2 + n0^2",
}

# Theorem 2 and its proof, where ds/dτ = I/J.
VELOCITY = {
    "I": "w*s*(n2*s^2 + n1*s + n0)",
    "J": "3*s^2 + 2*m2*s + m1 + 2*n2*w*s + n1*w - tau*w*(n2*s^2 + n1*s + n0)",
}
SLOPE = {
    "L": "nu*(3*nu^4 + 2*(m2^2 - 2*m1 - n2^2)*nu^2 + m1^2 - 2*m0*m2 - n1^2 + 2*n0*n2)",
    "M": "n1^2*nu^4",
    "N": "(n0*nu - n0*nu^3)^2",
    "slope": "(L + M + N)/(M + N)",
}
# The real part of dτ/ds, which has the sign of the slope.
INVERSE_SLOPE = SLOPE | {"N": "(n0*nu - n2*nu^3)^2", "slope": "nu*L/(M + N)"}

# Equations (8) and (9).
FREQUENCY = {
    "p": "m2^2 - 2*m1 - n2^2",
    "q": "m1^2 - 2*m0*m2 - n1^2 + 2*n0*n2",
    "h": "m0^2 - n0^2",
}
