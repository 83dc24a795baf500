"""The means of statistics under a demography, from the linear equations of the moments."""
