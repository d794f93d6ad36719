"""The claims of the paper, in its own order. It prints no numbers, so all of them are coded."""

from epilib.papers.yang.checks import disease_free, endemic, global_claims, population

checks = [*population.checks, *disease_free.checks, *endemic.checks, *global_claims.checks]
