"""What a result that is a formula states about itself, and its values on a grid.

`formula_result.py` has the interface. Nothing here knows any one kind of result.
"""
