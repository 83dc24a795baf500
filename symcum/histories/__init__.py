"""Numbers under a demography: the means of statistics, and the frequency spectrum."""
