import epilib
from epilib.audit.paper_file import read_paper

HUTCHINSON = """
[equations]
x = "r*x*(1 - x(t - tau)/K)"
[parameters]
r = 1.0
K = 100
tau = 1.2
"""
SIR = """
[equations]
S = "Lambda - beta*S*I - mu*S"
I = "beta*S*I - (gamma + mu)*I"
R = "gamma*I - mu*R"
[parameters]
Lambda = 12
beta = 0.013
mu = 0.04
gamma = 0.37
"""


def with_claims(model, *claims):
    return model + "".join(f'\n[[claims]]\nid = "c{k}"\n{claim}' for k, claim in enumerate(claims))


def read(text):
    return read_paper(text.encode() if isinstance(text, str) else text, "paper")


def audit(model, *claims):
    return epilib.run_audit(read(with_claims(model, *claims)))


def verdicts(model, *claims):
    return [result.verdict for result in audit(model, *claims).claims]
