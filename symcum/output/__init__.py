"""Renders two things, Formulas and Table, in each format. It knows no genetics."""

from symcum.output.result import Result, view
from symcum.output.views import Formula, Formulas, Table

__all__ = ["Formula", "Formulas", "Result", "Table", "view"]
