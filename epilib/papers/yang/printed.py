"""The paper's formulas, as printed."""

# Section 1. For each special case: the parameters set to zero, and the states said to saturate.
INCIDENCE_CASES = {"a, b": "", "b": "S", "a": "S"}
INCIDENCE_CASES_CORRECTED = INCIDENCE_CASES | {"a": "I"}

# Section 2. L is the total population, L0 its first value, and s the time since then.
INFLOW_AT_ZERO_S = "A + delta*R"
TOTAL_RATE = "A - d*L"
TOTAL = "(A - (A - d*L0)*exp(-d*s))/d"

# Section 3.
DISEASE_FREE = {"S": "A/d", "E": "0", "I": "0", "R": "0"}
F = (("0", "(beta*S + a*beta*S^2)/(1 + a*S + b*I)^2"), ("0", "0"))
V = (("d + epsilon", "0"), ("-epsilon", "d + gamma + c/(1 + alpha*I)^2"))
R0 = "beta*epsilon*A/((d + a*A)*(d + epsilon)*(d + gamma + c))"

# Section 4.1. The eigenvalue λ is z.
_CONTACT = "(beta*A/d + beta*a*(A/d)^2)/(1 + a*A/d)^2"
JACOBIAN_AT_E0 = (
    ("-d", "0", f"-{_CONTACT}", "delta"),
    ("0", "-(d + epsilon)", _CONTACT, "0"),
    ("0", "epsilon", "-(d + gamma + c)", "0"),
    ("0", "0", "gamma + c", "-(d + delta)"),
)
CHARACTERISTIC_AT_E0 = (
    "(z + d)*(z + d + delta)*(z^2 + (2*d + epsilon + gamma + c)*z"
    " + (d + epsilon)*(d + gamma + c) - beta*epsilon*A/(d + a*A))"
)
ROOT_SUM = "-(2*d + epsilon + gamma + c)"
ROOT_PRODUCT = "(d + a*A)*(d + epsilon)*(d + gamma + c)*(1 - R0)/(d + a*A)"

RC = "beta*epsilon*A/(d*(d + epsilon)*(d + gamma + c/(1 + A/d*alpha)))"
LYAPUNOV = "epsilon*E + (d + epsilon)*I"
LYAPUNOV_RATE = "(epsilon*beta*S/(1 + a*S + b*I) - (d + epsilon)*(d + gamma + c/(1 + alpha*I)))*I"
LYAPUNOV_BOUND = "(Rc - 1)*(d + epsilon)*(d + gamma + c/(1 + A/d*alpha))*I"

# System (4.1).
REDUCED = {
    "S": "A - d*s - beta*S*I/(1 + a*S + b*I) + delta*(d/A - S - E - I)",
    "E": "beta*S*I/(1 + a*S + b*I) - (d + epsilon)*E",
    "I": "epsilon*E - (d + gamma)*I - c*I/(1 + alpha*I)",
}
REDUCED_CORRECTED = REDUCED | {"S": "A - d*S - beta*S*I/(1 + a*S + b*I) + delta*(A/d - S - E - I)"}

# Section 4.2. The letters are ours, for expressions that the paper writes out each time.
LETTERS = {
    "p": "(beta*I + b*beta*I^2)/(1 + a*S + b*I)^2",
    "q": "(beta*S + b*beta*S^2)/(1 + a*S + b*I)^2",
    "h": "c/(1 + alpha*I)^2",
}
LETTERS_CORRECTED = LETTERS | {"q": "(beta*S + a*beta*S^2)/(1 + a*S + b*I)^2"}
CORNER = "-d - p"
CORNER_CORRECTED = "-d - p - delta"
JACOBIAN = (
    ("corner", "-delta", "-q - delta"),
    ("p", "-(d + epsilon)", "q"),
    ("0", "epsilon", "-(d + gamma) - h"),
)
COFACTORS = {
    "tr": "corner - (d + epsilon) - (d + gamma) - h",
    "A11": "(d + epsilon)*((d + gamma) + h) - q*epsilon",
    "A22": "-corner*((d + gamma) + h)",
    "A33": "-corner*(d + epsilon) + p*delta",
    "A21": "((d + gamma)*h)*delta + (q + delta)*epsilon",
}
COFACTORS_CORRECTED = COFACTORS | {"A21": "((d + gamma) + h)*delta + (q + delta)*epsilon"}
CHARACTERISTIC = "z^3 - tr*z^2 + (A11 + A22 + A33)*z - det"
DETERMINANT = "corner*A11 - p*A21"
DETERMINANT_SIGN = 1

# The Dulac function, and the sum that the paper differentiates: ∂(B·x)/∂x over these x.
DULAC = "(1 + alpha*I)/(E*I)"
DIVERGENCE_OF = ("S", "E", "I")
DIVERGENCE = (
    "-(1 + alpha*I)*d/(E*I) - beta*(1 + alpha*I)*(1 + b*I)*E/((1 + a*S + b*I)^2*E^2)"
    " - delta*(1 + alpha*I)/(E*I) - beta*(1 + alpha*I)*S/(E^2*(1 + a*S + b*I))"
    " - epsilon/I^2 - (d + gamma)*alpha/E"
)
