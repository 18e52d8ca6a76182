"""Results as tidy tables, and as CSV files."""
