"""The presets that --system names. Each is one record, from which its options and help are made.

A record says only how each option is written. The library judges the values.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import symcum as sc
from symcum.cli.notations import as_typed, effects, one_or_list, one_or_matrix
from symcum.errors import InputError

if TYPE_CHECKING:
    from symcum.models.systems.description import EveryModel

Typed: TypeAlias = Mapping[str, str]  # the values of options, by their names in Python


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Option:
    """An option of a preset. Its help adds to that of the other options of the same name."""

    name: str
    read: Callable[[str, str], object] = as_typed  # from its text and its flag
    help: str = ""
    metavar: str = "VALUE"
    counts: str = ""  # the argument that it gives, if that decides which variables there are

    @property
    def argument(self) -> str:
        return self.counts or self.name


@dataclass(frozen=True)
class Preset:
    """A public function that makes a model, and the options that give its arguments."""

    function: str
    options: tuple[Option, ...]
    is_trait: bool = False

    def make(self, typed: Typed) -> "EveryModel":
        given: dict[str, Option] = {}
        for option in (option for option in self.options if option.name in typed):
            if (other := given.setdefault(option.argument, option)) is not option:
                raise InputError(
                    f"{flag(other.name)} and {flag(option.name)} mean the same; give one"
                )
        make: Callable[..., EveryModel] = getattr(sc, self.function)
        return make(**{key: o.read(typed[o.name], flag(o.name)) for key, o in given.items()})


def _count(name: str, help: str, argument: str = "count") -> Option:
    return Option(name, help=help, metavar="N", counts=argument)


PRESETS = {
    "two-loci": Preset(
        "two_loci",
        (
            Option("alpha", one_or_list),
            Option("beta", one_or_list),
            Option("recombination", help="For two-loci, R = N r, with r per generation."),
            Option("alpha_2", help="Selection, N s, at the second of two loci, if it differs."),
            Option("beta_2", help="Mutation, N u, at the second of two loci, if it differs."),
            Option("epistasis", help="For two-loci, N times the extra fitness of AB."),
            Option("relative_size"),
        ),
    ),
    "islands": Preset(
        "islands",
        (
            _count("count", "For islands, the same as --islands."),
            _count("islands", "How many islands, if not 2."),
            Option("alpha", one_or_list),
            Option("beta", one_or_list),
            Option(
                "migration",
                one_or_matrix,
                'Migration, N m, or a matrix whose row i has the rates into i: with "0,1;5,0", '
                "the second island receives from the first at the rate 5.",
            ),
            Option("relative_size", one_or_list),
        ),
    ),
    "alleles": Preset(
        "alleles",
        (
            _count("count", "For alleles, the same as --alleles."),
            _count("alleles", "How many alleles, if not 3."),
            Option("alpha", one_or_list),
            Option(
                "beta",
                one_or_matrix,
                'For alleles, also a matrix whose row i has the rates from i: with "0,1;5,0", the '
                "second allele mutates to the first at the rate 5.",
            ),
            Option("relative_size"),
        ),
    ),
    "multilocus": Preset(
        "multilocus",
        (
            _count("loci", "For multilocus, how many loci, if not 2.", "loci"),
            *(Option(name, one_or_list) for name in ("alpha", "beta", "beta_back", "dominance")),
            Option("recombination", one_or_list, "For multilocus, one R, or one for each gap."),
            Option(
                "fitness",
                help="For multilocus, N times a diploid's further fitness, in the alleles x1, x2, "
                "... of one gamete and y1, y2, ... of the other. With no y, a gamete's.",
                metavar="TEXT",
            ),
            Option("selfing", help="For multilocus, the share of offspring from selfing."),
            Option("relative_size"),
        ),
    ),
    "linked-loci": Preset(
        "linked_loci",
        (
            _count("loci", "For linked-loci, a number or a symbol, if not L.", "loci"),
            *map(Option, ("alpha", "beta", "beta_back", "relative_size")),
        ),
        is_trait=True,
    ),
    "infinite-sites": Preset(
        "infinite_sites",
        (
            Option("alpha"),
            Option(
                "mutation", help="For infinite-sites, a genome's mutation rate times N, if not U."
            ),
            Option(
                "effects",
                effects,
                "For infinite-sites, what a mutation adds to the trait: a value, if not -1, or "
                "values with their shares, as in --effects=-1:0.9,1:0.1, or any.",
            ),
            Option("relative_size"),
        ),
        is_trait=True,
    ),
}
DEMES = (
    _count("demes", "Join so many copies of the model by --migration.", "demes"),
    Option("migration", one_or_matrix),
)
_CHOICES = {f"--system {key}": preset.options for key, preset in PRESETS.items()}
_CHOICES["--demes"] = DEMES
OPTIONS = tuple(dict.fromkeys(option.name for own in _CHOICES.values() for option in own))


def takers(name: str, traits: bool = True) -> dict[str, Option]:
    """The choices that bring the option of this name, each with its own record of it."""
    left_out = [f"--system {key}" for key, x in PRESETS.items() if x.is_trait and not traits]
    choices = {choice: own for choice, own in _CHOICES.items() if choice not in left_out}
    return {choice: o for choice, own in choices.items() for o in own if o.name == name}
