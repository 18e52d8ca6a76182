"""Reinforced concrete: the circular column and the structures made of it."""
