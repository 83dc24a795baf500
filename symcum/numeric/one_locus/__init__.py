"""One frequency with a number for every parameter: its cumulants in time, and its rates."""
