"""What happened on the system, and what the relay and the breaker did."""
