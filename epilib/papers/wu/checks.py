"""The theorems and derivations of the paper."""

from epilib.audit.paper import Checks

checks = Checks()
