"""Elimination and exponentials for large matrices, and their cost. They know no genetics."""
