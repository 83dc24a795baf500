"""A result's formulas on a grid of values, and where its series have diverged."""
