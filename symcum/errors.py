"""The errors and the warning that symcum raises on purpose."""


class SymcumError(Exception):
    """The base of every error that symcum raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, SymcumError), issubclass(ConvergenceError, SymcumError)
    (True, True)
    """


class InputError(SymcumError, ValueError):
    """A value, model or file that cannot be used. The message says why, and what would work.

    It is also a `ValueError`.

    Attributes
    ----------
    argument : str or None
        The argument at fault, where a count or the shape of a list is refused. The message then
        begins with that name.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.wright_fisher(relative_size=0)
    Traceback (most recent call last):
        ...
    symcum.errors.InputError: relative_size must be above 0, not 0
    """

    def __init__(self, *message: object, argument: str | None = None) -> None:
        super().__init__(*message)
        self.argument = argument


class ConvergenceError(SymcumError):
    """A number could not be computed to the stated accuracy, so none is given.

    Examples
    --------
    >>> import symcum as sc
    >>> try:
    ...     sc.eigenvalue_series(sc.wright_fisher(beta=1), 1, order=4).radius()
    ... except sc.ConvergenceError as error:
    ...     print(str(error).split(";")[0])
    a series of order 4 is too short to show its radius of convergence
    """


class AccuracyWarning(UserWarning):
    """A result is given, but it may be far from what was asked for. The message says where and why.

    It is a `UserWarning`. To refuse such results, turn it into an error with the `warnings` module.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", AccuracyWarning)
    ...     warnings.warn("the series has not converged", AccuracyWarning)
    Traceback (most recent call last):
        ...
    symcum.errors.AccuracyWarning: the series has not converged
    """


def brief(value: object, width: int = 60) -> str:
    """A value as a message quotes it: on one line, and cut short if it is long."""
    from flint import fmpz  # here, since workers and the command line's help start without it

    try:
        text = str(fmpz(value)) if type(value) is int else " ".join(repr(value).split())
    except (ValueError, RecursionError):  # Python refuses to print the longest integers
        text = f"a very large {type(value).__name__}"
    if text.startswith("#"):  # the heading of a result, whose start tells nothing
        return f"this {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."
