"""Plots, cards, reports and the explorer. These draw; the numbers come from elsewhere."""
