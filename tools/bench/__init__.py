"""Benchmarks. Each compares figures from one run."""
