"""Equilibria, thresholds, characteristic roots and bifurcations of a model."""
