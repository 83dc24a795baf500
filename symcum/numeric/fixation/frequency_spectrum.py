"""The site frequency spectrum at equilibrium, under infinite sites.

New mutants arrive at the rate beta, so the density of sites is beta m(x) Q(x) S'(0), with m, Q and
S as in `fixation`. A sample draws from each site binomially.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.models import arguments
from symcum.models.arrays import broadcast_shape
from symcum.models.model import Model, describe
from symcum.models.parameters import ByName
from symcum.numeric.fixation.diffusions import Diffusions, absorbing_grid
from symcum.numeric.fixation.mesh import Mesh
from symcum.numeric.fixation.refinement import converged, fail_at
from symcum.numeric.fixation.scale import Scale, WithinPanels
from symcum.numeric.one_locus.panels import GaussRule
from symcum.numeric.tables import check_shape, long_columns
from symcum.output.result import Result
from symcum.output.views import Table

_NEGLIGIBLE = -800.0  # the logarithm of a density that can add nothing to a float


@dataclass(frozen=True, eq=False, repr=False)
class FrequencySpectrum(Result):
    """The expected number of sites with each count of derived copies in a sample.

    Attributes
    ----------
    model : Model
        The diffusion at each site.
    sample_size : int
        The number n of genomes in the sample.
    parameters : dict of str to numpy.ndarray
        The values that were given for the model's symbols.
    values : numpy.ndarray
        The expected numbers of sites with 1 to n - 1 copies, per unit of beta, in the shape
        ``(*parameter shape, n - 1)``.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.frequency_spectrum(sc.wright_fisher(0, 0), 5).values.round(6)
    array([2.      , 1.      , 0.666667, 0.5     ])
    """

    model: Model
    sample_size: int
    parameters: dict[str, Floats]
    values: Floats

    def __view__(self) -> Table:
        size = limits.whole("sample_size", self.sample_size, 2, limits.SAMPLE_SIZE)
        check_shape("values", self.values, (*broadcast_shape(self.parameters), size - 1))
        columns = {"sites": self.values.ravel()}
        return Table(
            long_columns(self.parameters, "copies", np.arange(1, size), columns),
            (describe(self.model), f"Expected sites in a sample of {size}, per unit of beta"),
        )


@np.errstate(all="ignore")
def frequency_spectrum(
    model: Model, sample_size: int, *, parameters: ByName | None = None
) -> FrequencySpectrum:
    """The expected site frequency spectrum of a sample, at equilibrium under infinite sites.

    With psi = exp(-integral from 0 of 2 drift / variance), and u for the fixation probability, the
    number of sites with k derived copies in a sample of n is beta times::

        integral from 0 to 1 of C(n, k) x^k (1-x)^(n-k) 2 (1 - u(x)) / (variance(x) psi(x))

    Here beta is N times the mutation rate of all the sites together. Without selection the
    integral is 2/k. Each number is right to 1e-8 of its size, and one that is too small for a
    float is 0.

    Parameters
    ----------
    model : Model
        The diffusion of a derived allele. It has no mutation, since a site mutates only once.
    sample_size : int
        The number n of genomes in the sample, from 2.
    parameters : mapping, optional
        A number or an array for each symbol in the model, by name. The arrays broadcast.

    Returns
    -------
    FrequencySpectrum
        Its `values` have the shape ``(*parameter shape, n - 1)``.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, an end does not
        absorb, or the variance has a zero other than a simple one at each end.
    ConvergenceError
        If a value is too large for a float, as under strong overdominance, or the accuracy is out
        of reach.

    Examples
    --------
    >>> import symcum as sc
    >>> frequency_spectrum(sc.wright_fisher(5, 0), 6).values.round(4)
    array([2.3973, 1.4892, 1.2918, 1.3333, 1.562 ])
    """
    instead = "solve for the probabilities of samples; no call gives them under infinite sites"
    model = arguments.model(model, instead)
    size = limits.whole("sample_size", sample_size, 2, limits.SAMPLE_SIZE)
    grid = absorbing_grid(model, parameters)
    shape = (*broadcast_shape(grid), size - 1)
    limits.whole("the count of numbers asked for", math.prod(shape), 0, limits.NUMBERS)
    diffusions = Diffusions.of(model, grid)

    # In the angle arcsin(sqrt p), every binomial peak has the standard deviation 1 / (2 sqrt n).
    edges = np.sin(np.linspace(0, np.pi / 4, math.ceil(math.sqrt(size) / 2), endpoint=False)) ** 2
    found = np.empty((len(diffusions), size - 1))
    for rows, values in converged(
        partial(_sites, size), diffusions, Mesh.through(edges, edges), grid
    ):
        if (large := np.isinf(values).any(axis=1)).any():
            message = "a number of sites is beyond the range of floats, which ends at 1.8e308"
            fail_at(grid, rows[large].min(), message)
        found[rows] = values
    return FrequencySpectrum(model, size, grid, found.reshape(shape))


def _sites(size: int, diffusions: Diffusions, mesh: Mesh, rule: GaussRule) -> Floats:
    """The logarithm of the spectrum."""
    count, order = len(diffusions), len(rule.nodes)
    ends = [WithinPanels.of(diffusions, part, rule)[:2] for _, part in mesh.parts(count * order)]
    rise, total = np.concatenate(ends, axis=-1)
    phi, _, above = Scale.of(rise, total, mesh)
    # On a panel Q = Q(right) + r, and `share` is Q(right) / Q(left).
    widths = np.log(mesh.widths)
    height = above[:, :-1] + phi[:, :-1] - phi[:, :1] + widths - diffusions.log_scale[:, None]
    share = np.exp(np.diff(above))
    unit = np.exp(widths - phi[:, :-1] - above[:, :-1])

    copies = np.arange(1, size)
    powers = np.array([copies - 1.0, size - copies - 1.0])
    sums = np.full((count, size - 1), -np.inf)
    for panels, part in progress.track(mesh.parts(max(count, order) * max(size, order)), "Panels"):
        if height[:, panels].max() < _NEGLIGIBLE - size:
            continue
        within = WithinPanels.of(diffusions, part, rule)
        density = within.speed * (share[:, panels, None] + unit[:, panels, None] * within.after)
        # p^(k-1) q^(n-k-1) is taken relative to its greatest on each panel, lest it underflow.
        sampling = np.log(np.stack(part.nodes(rule.nodes), axis=-1)) @ powers
        peak = sampling.max(axis=1, keepdims=True)
        integrals = density.swapaxes(0, 1) @ np.exp(sampling - peak)
        logarithms = peak + height[:, panels].T[..., None]
        highest = logarithms.max(axis=0)
        added = np.log((integrals * np.exp(logarithms - highest)).sum(axis=0)) + highest
        sums = np.logaddexp(sums, added)
    return np.asarray(sums + [math.log(math.comb(size, k)) for k in copies])
