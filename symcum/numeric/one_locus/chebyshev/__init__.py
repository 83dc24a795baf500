"""The expectations of Chebyshev polynomials, and three ways to follow them in time."""
