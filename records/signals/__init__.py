"""Channel roles, frequency, phasors, sequence components and loops."""
