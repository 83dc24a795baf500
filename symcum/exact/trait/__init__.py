"""Equations, long-run means and decay rates of a trait that never recombines."""
