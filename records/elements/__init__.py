"""What the relay would do with its settings."""
