"""The settings model."""
