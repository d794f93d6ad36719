"""Yang: an SEIRS model with Beddington-DeAngelis incidence and saturated treatment."""
