"""Equation text to a model. Imports nothing from the rest of epilib."""
