"""From --system, which names a preset or a file, to the Systems that it stands for."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import symcum as sc
from symcum import limits
from symcum.algebra import names
from symcum.cli.notations import one_or_matrix
from symcum.cli.presets import DEMES, PRESETS, Option, Typed, flag
from symcum.errors import InputError
from symcum.output import files

if TYPE_CHECKING:
    from symcum.models.systems.description import EveryModel
    from symcum.models.systems.system import AnyModel, System

_BLANK = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # with the marks and padding of UTF-8, 16 and 32


@dataclass(frozen=True)
class Family:
    """The Systems that one --system can be, and the options that choose among them."""

    make: Callable[[Typed], "EveryModel"]
    options: tuple[Option, ...]

    def system(self, typed: Typed, offered: Collection[str]) -> "EveryModel":
        """The System for some options. A refusal names options that the command has `offered`."""
        try:
            return self.make(typed)
        except InputError as error:
            # Of two options for one argument, the one that was typed is named, or else the first.
            usable = [o for o in reversed(self.options) if o.name in offered]
            flags = {
                o.argument: flag(o.name) for o in sorted(usable, key=lambda o: o.name in typed)
            }
            if error.argument not in flags:
                raise
            message = flags[error.argument] + str(error).removeprefix(error.argument)
            message = re.sub(r"(\w+)=", lambda m: f"{flags.get(m[1], flag(m[1]))} ", message)
            raise InputError(message) from None


def family_of(system: str) -> Family:
    """A preset with its options, or a file, whose options are the names of its parameters."""
    if preset := PRESETS.get(system.strip().lower().replace("_", "-")):
        return Family(preset.make, preset.options)
    saved = _read(system)
    return Family(saved.subs, tuple(Option(names.name_of(s)) for s in saved.parameters))


def in_demes(make: Callable[[Typed], "EveryModel"], options: tuple[Option, ...]) -> Family:
    """Equal copies of the models that some options make, joined by --demes and --migration."""
    if any(option.name == "migration" for option in options):
        raise InputError(
            "--demes does not go with a system that has --migration of its own; ask for more "
            "islands, or use subdivide in Python"
        )

    def subdivided(typed: Typed) -> "System":
        within = dict(typed)
        count = limits.whole("--demes", within.pop("demes"), 1, limits.VARIABLES)
        migration = one_or_matrix(within.pop("migration", "m"), "--migration")
        return sc.subdivide([cast("AnyModel", make(within))] * count, migration)

    return Family(subdivided, (*options, *DEMES))


def _read(file: str) -> "System | sc.TraitModel":
    """The System or the trait in a file, which is saved JSON or else TOML."""
    from symcum.models.systems.system import as_system
    from symcum.models.systems.toml import system_from_toml
    from symcum.storage.saving import from_json

    source = files.as_path(file)
    try:
        content = files.content_of(source, limits.FILE_BYTES)
        if source.suffix.lower() != ".json" and not content.lstrip(_BLANK).startswith(b"{"):
            return system_from_toml(bytes(content))
        loaded = from_json(content)
    except OSError as error:
        advice = f"; --system is {', '.join(PRESETS)} or a file" * (not source.suffix)
        raise InputError(f"cannot read {source}: {error.strerror or error}{advice}") from None
    except InputError as error:
        raise InputError(f"cannot load {source}: {error}") from None
    if isinstance(loaded, sc.TraitModel):
        return loaded
    if not isinstance(loaded, sc.System | sc.Model):
        raise InputError(f"{source} holds a result and not a system; `symcum evaluate` shows it")
    return as_system(loaded)
