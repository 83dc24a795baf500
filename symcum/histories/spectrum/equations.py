"""The rates of change of the moments of several demes, some of which may be frozen."""

from functools import cached_property

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.histories.spectrum import basis
from symcum.histories.spectrum.resolution import Resolution
from symcum.histories.spectrum.spaces import Operator, ProductSpace
from symcum.histories.spectrum.stages import Stage
from symcum.numeric.matrices.work import Work


class StageEquations:
    """The equations of one stage. Each term acts on one deme's polynomials, and needs no more.

    Attributes
    ----------
    decay : numpy.ndarray
        A row for each evolving deme: the diagonal of its genetic drift, at the relative size 1.
    uneven : dict of str to numpy.ndarray
        The rest of a deme's genetic drift, if its variance is no multiple of x(1-x).
    selection : dict of str to numpy.ndarray
        The selection of each deme that has any.
    """

    def __init__(
        self, stage: Stage, space: ProductSpace, resolution: Resolution, work: Work
    ) -> None:
        self.stage, self.space, self.work = stage, space, work
        self.decay = np.zeros((len(stage.epochs), space.size))
        self.uneven: dict[str, Floats] = {}
        self.selection: dict[str, Floats] = {}
        self._source, totals = np.zeros(space.size), space.products.sum(axis=0)
        for row, (deme, diffusion) in zip(self.decay, stage.diffusions.items(), strict=True):
            degree, own = space.degrees[deme], space.degrees_in(deme)
            noise = diffusion.profiles[1].max()
            row[:] = (noise * basis.decay_rates(degree) * resolution.jitter(degree + 1))[own]
            self._source[(own == totals) & (own > 0)] = 1
            if diffusion.noise.degree() > 0:
                rest = diffusion.noise - decimal(noise)
                self.uneven[deme] = basis.dense(basis.genetic_drift(rest, degree))
            if not diffusion.selection.is_zero():
                self.selection[deme] = basis.dense(basis.selection(diffusion.selection, degree))
        demes, migration = np.array([*stage.epochs]), stage.migration
        dests, sources = migration.any(axis=1), migration.any(axis=0)
        self._migration = migration[dests][:, sources]
        self._slopes = [space.along(x, basis.derivative(space.degrees[x])) for x in demes[dests]]
        self._frequencies = [frequency(space, x) for x in demes[sources]]
        self._selection = [space.along(*each) for each in self.selection.items()]
        self._uneven = {space.demes.index(x): space.along(x, m) for x, m in self.uneven.items()}
        operators = [*self._selection, *self._uneven, *self._slopes, *self._frequencies]
        self.cost = (len(operators) + 2) * (0.8 * space.cost + 60_000)

    @cached_property
    def fixed(self) -> Floats:
        """The moments of a site that is fixed in every deme. No sample shows it."""
        return np.append(0.0, (self.space.products[:, 1:] <= 1).all(axis=0))

    def without_fixed(self, moments: Floats) -> Floats:
        """Take away as many fixed sites as the moment of one deme's frequency, leaving that 0."""
        return np.asarray(moments - self.fixed * moments[self.fixed.argmax()])

    def decay_at(self, sizes: Floats) -> Floats:
        return np.asarray((1 / sizes) @ self.decay)

    def rates(self, sizes: Floats, moments: Floats, decay: Floats | None = None) -> Floats:
        """The rates of change at some sizes. A caller that has their `decay_at` may pass it."""
        self.work.multiply(self.cost)
        rates = self._source - moments * (self.decay_at(sizes) if decay is None else decay)
        for operator in self._selection:
            rates += operator(moments)
        for i, operator in self._uneven.items():
            rates += operator(moments) / sizes[i]
        if self._slopes:  # migration is the sum of m_ij (x_j - x_i) times the slope in x_i
            flows = self._migration @ np.array([times(moments) for times in self._frequencies])
            for slope, flow in zip(self._slopes, flows, strict=True):
                rates += slope(flow)
        return rates


def frequency(space: ProductSpace, deme: str) -> Operator:
    """Multiplication by a deme's frequency."""
    return space.along(deme, basis.dense(basis.recurrence(space.degrees[deme])))
