"""Whether polynomials can be negative or 0, and whether inequalities can all hold."""
