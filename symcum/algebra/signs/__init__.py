"""Whether polynomials can be negative, and whether inequalities can all hold."""
