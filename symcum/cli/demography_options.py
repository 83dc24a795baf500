"""From --demography and the options that go with it to a Demography."""

from dataclasses import dataclass

import symcum as sc
from symcum.cli.notations import assignments
from symcum.errors import InputError, brief


@dataclass(frozen=True)
class DemographyOptions:
    """The options that describe a demography, as they were typed."""

    demography: str | None
    symbols: tuple[str, ...]
    ancient: tuple[str, ...]
    reference_size: str | None

    def read(self) -> "sc.Demography | None":
        """The demography, or None if there is none. Call it once, since the file may be a pipe."""
        if self.demography is not None:
            samples = assignments(self.ancient, "--ancient")
            return sc.demography(
                self.demography,
                reference_size=self.reference_size,
                symbols=assignments(self.symbols, "--symbol"),
                samples={name: _deme_and_time(text) for name, text in samples.items()},
            )
        if self.symbols or self.ancient or self.reference_size is not None:
            raise InputError("--symbol, --ancient and --reference-size go with --demography FILE")
        return None


def _deme_and_time(text: str) -> tuple[str, str]:
    deme, colon, time = text.partition(":")
    if not colon:
        raise InputError(f"--ancient takes NAME=DEME:TIME, as old=CEU:5000, not {brief(text)}")
    return deme.strip(), time
