"""The probability that a margin G falls to zero or below, over independent standard normal variables u.

The algorithms are generators that yield the points they want and are sent the margins, NaN where one is unknown.
So the points of a gradient or a sample can run in parallel, and a search resumes by being replayed.
"""
