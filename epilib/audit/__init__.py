"""Paper files, claims, verdicts and the search for misprints."""
