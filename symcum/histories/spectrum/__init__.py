"""The site frequency spectrum under a demography.

The sum over sites of a polynomial in the demes' frequencies obeys a linear equation, with a source
from new mutations. Such sums are called moments here. They are carried through the history, and
the binomial probabilities of a sample, which are polynomials too, then give its spectrum.
"""
