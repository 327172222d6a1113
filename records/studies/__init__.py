"""Setting and network calculations."""
