"""The theorems, derivations and figures of the paper, in its order."""

from epilib.audit.paper import Checks
from epilib.papers.wu.checks import cycles, figures, onset, stability

checks = Checks([*stability.checks, *onset.checks, *cycles.checks, *figures.checks])
