"""Plots and the stand-alone report."""
