"""A frequency spectrum in the `.fs` format of dadi and moments.

After any comments, it has three lines: the shape with the names of the demes, the values in C
order, and a mask that is 1 at the two corners.
"""

import numpy as np

from symcum.errors import InputError
from symcum.histories.spectrum.result import FrequencySpectrum, only_spectrum
from symcum.histories.spectrum.sample import read_sample
from symcum.output.result import view


def render_fs(result: object) -> str:
    notes = view(result).notes
    if not isinstance(result, FrequencySpectrum):
        raise InputError("fs is the format of a frequency spectrum alone; use csv or json")
    values, error = only_spectrum(result, "an fs file")
    if isinstance(result.sample_size, int):
        values = np.pad(values, 1)
    demes = read_sample(result.sample_size, result.demography)[1] if result.demography else ()
    comments = [
        *notes,
        *(f"{name} = {value.item():.15g}" for name, value in result.parameters.items()),
        f"theta is 2, and no value has an error above {error.max():.1e}",
    ]
    lines = [
        *(f"# {' '.join(line.split())}" for line in comments),
        " ".join([*map(str, values.shape), "unfolded", *(f'"{deme}"' for deme in demes)]),
        " ".join(map(repr, values.ravel().tolist())),
        "1 " + "0 " * (values.size - 2) + "1",
    ]
    return "\n".join(lines) + "\n"
