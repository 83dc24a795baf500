"""A formula as a straight-line program, and its true value in Arb. It knows no genetics."""
