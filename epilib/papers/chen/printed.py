"""The paper's formulas, as printed. Its order α is `order` here."""

ENDEMIC = {
    "S": "(epsilon + mu)/beta * (a + mu + gamma)/epsilon",
    "I": "(Lambda/S - mu)/beta",
    "E": "(a + mu + gamma)/epsilon * I",
    "R": "gamma/mu * I",
}
DISEASE_FREE = {"S": "Lambda/mu", "E": "0", "I": "0", "R": "0"}
R0 = "sqrt(Lambda/(mu*S))"

# System (3): the matrices of the present and of the delayed disturbance.
PRESENT = (
    ("-mu", "0", "0", "0"),
    ("0", "-epsilon - mu", "0", "0"),
    ("0", "epsilon", "-a - mu - gamma", "0"),
    ("0", "0", "gamma", "-mu"),
)
DELAYED = (
    ("-beta*I", "0", "-beta*S", "0"),
    ("beta*I", "0", "beta*S", "0"),
    ("0", "0", "0", "0"),
    ("0", "0", "0", "0"),
)

# The c's are fixed by comparing the two definitions of b1, b2 and b3; w is exp(-s·τ).
LETTERS = {
    "a1": "epsilon + mu",
    "a2": "-epsilon",
    "a3": "a + mu + gamma",
    "a5": "mu",
    "b1": "beta*I*w + mu",
    "b2": "beta*S*w",
    "b3": "-beta*I*w",
    "c1": "beta*I",
    "c2": "mu",
    "c3": "beta*S",
}

# Equation (4).
A = {
    "A3": "a1 + a3 + a5 + b1",
    "A2": "a1*a3 + a1*a5 + a3*a5 + a1*b1 + a2*b2 + a3*b1 + a5*b1",
    "A1": "a1*a3*a5 + a1*a3*b1 + a1*a5*b1 + a2*a5*b2 + a3*a5*b1 + a2*b1*b2 + a2*b2*b3",
    "A0": "a1*a3*a5*b1 + a2*a5*b1*b2 + a2*a5*b2*b3",
}
HURWITZ = {
    "Δ1": "A3",
    "Δ2": "A3*A2 - A1",
    "Δ3": "A3*A2*A1 - A1^2 - A3^2*A0",
    "Δ4": "A0*(A3*A2*A1 - A1^2 - A3^2*A0)",
}

# Equation (6).
B = {
    "B1": "c1",
    "B2": "a1*c1 + a3*c1 + a2*c3 + a5*c1",
    "B3": "a5*(a1*c1 + a3*c1 + a2*c3) + a1*a3*c1 + a2*c2*c3",
    "B4": "a5*(a1*c1*a3 + a2*c2*a3)",
    "B5": "1",
    "B6": "a1 + a3 + a5 + c2",
    "B7": "a1*a3 + a1*c2 + a3*c2 + a5*(a1 + a3 + c2)",
    "B8": "a5*(a1*a3 + a1*c2 + a3*c2) + a1*a3*c2",
    "B9": "a5*a1*a3*c2",
}
B_CORRECTED = B | {"B4": "a5*(a1*c1*a3 + a2*c2*c3)"}

# In what follows q is απ/2, so that cos(απ) is cos(2*q), and z is ω^α.
D = {
    "D1": "B1*z^3*cos(3*q) + B2*z^2*cos(2*q) + B3*z*cos(q) + B4",
    "D2": "B1*z^3*sin(3*q) + B2*z^2*sin(2*q) + B3*z*sin(q)",
    "D3": "B5*z^4*cos(4*q) + B6*z^3*cos(3*q) + B7*z^2*cos(2*q) + B8*z*cos(q) + B9",
    "D4": "B5*z^4*sin(4*q) + B6*z^3*sin(3*q) + B7*z^2*sin(2*q) + B8*z*sin(q)",
}
# Equation (8).
COSINE = "-(D1*D3 + D2*D4)/(D1^2 + D2^2)"
SINE = "(D1*D4 - D2*D3)/(D1^2 + D2^2)"

# Equation (9).
E = {
    "E1": "B5^2",
    "E2": "2*B5*B6*sin(3*q)*sin(4*q) + 2*B5*B6*cos(3*q)*cos(4*q)",
    "E3": "-B1^2 + B6^2 + 2*B5*B7*sin(2*q)*sin(4*q) + 2*B5*B7*cos(2*q)*cos(4*q)",
    "E4": "2*B5*B8*sin(q)*sin(4*q) + 2*B5*B8*cos(q)*cos(4*q)"
    " + 2*B6*B7*sin(2*q)*sin(3*q) + 2*B6*B7*cos(2*q)*cos(3*q)"
    " - 2*B1*B2*sin(2*q)*sin(3*q) - 2*B1*B2*cos(2*q)*cos(3*q)",
    "E5": "-B2^2 + B7^2 + 2*B5*B9*cos(4*q) + 2*B6*B8*sin(q)*sin(3*q) + 2*B6*B8*cos(q)*cos(3*q)"
    " - 2*B1*B3*sin(q)*sin(3*q) - 2*B1*B3*cos(q)*cos(3*q)",
    "E6": "2*B6*B9*cos(3*q) - 2*B1*B4*cos(3*q) + 2*B7*B8*sin(q)*sin(2*q)"
    " + 2*B7*B8*cos(q)*cos(2*q) - 2*B2*B3*sin(q)*sin(2*q) - 2*B2*B3*cos(q)*cos(2*q)",
    "E7": "-B3^2 + B8^2 + 2*B7*B9*cos(4*q) - 2*B2*B4*cos(4*q)",
    "E8": "2*B8*B9*cos(q) - 2*B3*B4*cos(q)",
    "E9": "B9^2 - B4^2",
}
E_CORRECTED = E | {"E7": "-B3^2 + B8^2 + 2*B7*B9*cos(2*q) - 2*B2*B4*cos(2*q)"}

# The proof of Lemma 2: the real part of dτ/ds at the crossing, where dh is h'(z).
INVERSE_SLOPE = "dh/(2*omega*(D1^2 + D2^2))"
INVERSE_SLOPE_CORRECTED = f"{INVERSE_SLOPE} * order*omega^(order - 1)"

FIGURE3_ORDERS = (0.5, 0.9)
