"""Signed notifications, sent from a stored outbox."""
