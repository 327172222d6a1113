"""A job from intake to its stored diagnoses."""
