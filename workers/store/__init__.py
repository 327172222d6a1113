"""The database and the file store: the truth about every job and result."""
