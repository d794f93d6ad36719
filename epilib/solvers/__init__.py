"""A model and a history to a trajectory."""
