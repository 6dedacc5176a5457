"""Measures the verdict on real EEG, and writes docs/validation.md."""
