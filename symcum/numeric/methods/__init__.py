"""The numerical methods behind `solve` and `eigenvalues`. They take clean values."""
