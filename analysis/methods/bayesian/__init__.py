"""Bayesian updating: a prior, and a few well-placed stripes."""
