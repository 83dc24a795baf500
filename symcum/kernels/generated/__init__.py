"""A program as straight-line Python, which gives its values in doubles and vouches for them."""
