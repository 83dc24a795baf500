"""Exact results, by SymPy and FLINT."""
