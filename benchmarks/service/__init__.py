"""The service at fleet scale. Each measurement is a function of its size and returns its figures by name."""
