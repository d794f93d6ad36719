"""Chen et al.: a fractional-order SEIR model with a delay."""
