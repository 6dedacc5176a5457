"""Builds the newborn head model and the inverse operators in dsp/data."""
