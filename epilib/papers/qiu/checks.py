"""The paper's theorems and derivations, each settled by a computation."""

from epilib.audit.paper import Checks

checks = Checks()
