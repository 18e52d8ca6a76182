"""Fitting a table of results from elsewhere, as `fragilis fit` does."""
