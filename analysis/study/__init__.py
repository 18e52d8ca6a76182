"""The study: what to analyse, under which records, and how."""
