"""The paper's theorems and derivations, in order. Its printed numbers are in paper.toml."""

from epilib.audit.paper import Checks
from epilib.papers.qiu.checks import bifurcations, example, stability

checks = Checks([*stability.checks, *bifurcations.checks, *example.checks])
