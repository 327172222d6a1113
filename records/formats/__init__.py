"""COMTRADE files, archives and vendor settings."""
