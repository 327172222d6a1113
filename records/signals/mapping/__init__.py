"""Finds each bay's three-phase sets and signals, from the labels and confirmed by the waveforms."""

from records.signals.mapping.mapper import map_channels, rescale

__all__ = ["map_channels", "rescale"]
