"""The names of symbols. A Greek letter is the same name as its spelled-out form."""

from collections.abc import Iterable

from symcum.errors import InputError, brief

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SPELLED.split(), strict=True))
GREEK = {
    **_LOWER,
    **{letter.upper(): name.capitalize() for letter, name in _LOWER.items()},
    **{"µ": "mu", "ϵ": "epsilon", "ϕ": "phi", "ϑ": "theta", "ς": "sigma"},
}
_SPELL = str.maketrans(GREEK)


def name_of(key: object) -> str:
    """The name of a Symbol, or of text, with its Greek letters spelled out."""
    name = getattr(key, "name", key) if getattr(key, "is_Symbol", False) else key
    if not isinstance(name, str):
        raise InputError(f"a parameter is named by text or a Symbol, not by {brief(key)}")
    return name.translate(_SPELL)


def alphabetical(key: object) -> tuple[str, str]:
    """The sort key of a name or Symbol: as in a dictionary, so `alpha` comes before `N`."""
    name = name_of(key)
    return name.casefold(), name


def listed(keys: Iterable[object]) -> str:
    """Some names as a list in a message."""
    return ", ".join(map(name_of, keys)) or "none"
