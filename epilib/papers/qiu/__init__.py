"""Qiu et al.: a stage-structured model with Beddington-DeAngelis incidence and one delay."""
