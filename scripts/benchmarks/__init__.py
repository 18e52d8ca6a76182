"""Benchmarks. Each reports ratios of times measured in one run, and is started with `python -m`."""
