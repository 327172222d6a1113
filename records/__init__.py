"""One record in, one diagnosis out."""
