"""Numbers: kernels for exact formulas, and solvers for any strength of selection."""
