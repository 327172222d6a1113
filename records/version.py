"""The version of the product, kept with every diagnosis as its engine version."""

VERSION = "0.1.0"
