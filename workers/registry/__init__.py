"""Stations, bays and their versioned settings, and matching records to them."""
