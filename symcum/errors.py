"""The errors that symcum raises on purpose."""


class SymcumError(Exception):
    """The base of every error that symcum raises on purpose."""


class InputError(SymcumError, ValueError):
    """A value, model or file that cannot be used. The message says why, and what would work."""


class ConvergenceError(SymcumError):
    """A number could not be computed to the stated accuracy."""


def brief(value: object, width: int = 60) -> str:
    """A value as a message quotes it: on one line, and cut short if it is long."""
    from flint import fmpz  # here, since workers and the command line's help start without it

    try:
        text = str(fmpz(value)) if type(value) is int else " ".join(repr(value).split())
    except (ValueError, RecursionError):  # Python refuses to print the longest integers
        text = f"a very large {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."
