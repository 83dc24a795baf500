"""The decay rates of one frequency, as the eigenvalues of a symmetric pencil."""
