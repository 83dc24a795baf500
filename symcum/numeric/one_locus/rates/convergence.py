"""The converged decay rates of a diffusion: which method, at what size and in how many bits."""

import math

import numpy as np
from flint import arb
from scipy import linalg

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.numeric.accuracy import ONE_LOCUS
from symcum.numeric.one_locus.degenerate.decay_rates import RatesAndErrors, degenerate_rates
from symcum.numeric.one_locus.diffusion import EPSILON, Diffusion, floats
from symcum.numeric.one_locus.rates import escape
from symcum.numeric.one_locus.rates.inertia import Inertia
from symcum.numeric.one_locus.rates.symmetric import SymmetricForm

_FEWEST = 8  # digits, for a degenerate variance: the edge of a continuous spectrum can show fewer
_DENSE = 3_000  # the largest size of a pencil that is not handled as a band
_SLOW = 400  # a rate with more zeros than this is quicker to find from an integral
_BITS_A_DIGIT = math.log2(10)


def converged_rates(
    diffusion: Diffusion,
    count: int,
    digits: int | None,
    least_digits: float,
    tolerance: float = ONE_LOCUS,
) -> RatesAndErrors:
    """The slowest rates, and their relative errors.

    A rate below 10^-least_digits is given as 0 with an infinite relative error.
    """
    aim = math.ceil(-math.log10(tolerance)) + 1  # digits
    a, b = diffusion.drift, diffusion.variance
    if a.degree() <= 1 and b.degree() <= 2:  # the generator keeps degrees, and is triangular
        exact = [-n * a[1] - n * (n - 1) * b[2] / 2 for n in range(1, count + 1)]
        with working_precision(int((digits or 17) * _BITS_A_DIGIT) + 40):
            return [arb(rate).mid() for rate in exact], [0.0] * count
    if not diffusion.regular:
        return degenerate_rates(diffusion, count, digits or max(aim, _FEWEST))

    form = SymmetricForm(diffusion)
    size, estimates, doubts = _in_floats(form, count)
    rates, errors = [arb(x) for x in estimates], list(doubts / np.maximum(estimates, 1e-200))
    first = int(diffusion.gain == diffusion.loss == 0)
    if first:
        rates[0], errors[0] = arb(0), 0.0
    wanted = [n for n in range(first, count) if digits or errors[n] > 10.0**-aim]
    if wanted:
        guesses = {n: (rates[n], arb(doubts[n])) for n in wanted}
        found = _refined(form, size, guesses, digits or 14, min(least_digits, _SLOW))
        missed = {n: guesses[n] for n in wanted if found[n][1] == math.inf and least_digits > _SLOW}
        if list(missed) == [first] and (alone := _isolated(diffusion, first, digits or 14)):
            found[first] = alone
        elif missed:
            found |= _refined(form, size, missed, digits or 14, least_digits)
        for n in wanted:
            rates[n], errors[n] = found[n]
    return rates, errors


def _isolated(diffusion: Diffusion, index: int, digits: int) -> tuple[arb, float] | None:
    """The first rate above 0 and its error, if all the others are too fast to count."""
    size, estimates, doubts = _in_floats(SymmetricForm(diffusion), index + 2)
    following = estimates[-1] - 2 * doubts[-1]
    if following <= 0 or (lifetime := escape.lifetime(diffusion, digits + 1)) is None:
        return None
    with working_precision(int(digits * _BITS_A_DIGIT) + 40):
        # Rates grow as the square of the mode, so the rest sum to less than size^2 / following.
        if lifetime * following > size**2 * arb(10) ** (digits + 1):
            return (1 / lifetime).mid(), 10.0**-digits
    return None


def _out_of_reach(size: int) -> ConvergenceError:
    return ConvergenceError(
        f"the decay rates are out of reach with {size:,} polynomials; fewer modes or digits, "
        "or weaker selection, would help"
    )


def _in_floats(form: SymmetricForm, count: int) -> tuple[int, Floats, Floats]:
    """A size at which the rates have converged in floats; the rates; and their absolute errors."""
    # Refuse a pencil that floats cannot hold. It has up to the cube of the noise in it.
    floats([*form.remainder.coeffs(), *form.exponents, form.noise(0) ** 2, form.noise(0) ** -2])
    banded = form.noise.degree() == 0
    most = limits.BASIS // 2 if banded else _DENSE
    size, previous = form.size_for(0, 16) + count, None
    while size <= most:
        # Rounding in building the pencil would grow with the degree of the model.
        if banded and form.remainder.degree() < 5:
            pencil = form.pencil(size, float)
        else:
            with working_precision(128):
                pencil = form.pencil(size, arb)
        stiffness, mass = ({k: x.astype(float) for k, x in band.items()} for band in pencil)
        norm = sum(abs(entries).max() for entries in stiffness.values())
        if banded:
            lower = np.array([np.pad(entries, (0, k)) for k, entries in stiffness.items()])
            rates = linalg.eigvals_banded(lower, True, select="i", select_range=(0, count - 1))
            rates, least_mass = rates / mass[0][0], mass[0][0]
        else:
            dense = [sum(np.diag(x, -k) for k, x in band.items()) for band in (stiffness, mass)]
            least_mass = linalg.eigvalsh(dense[1], subset_by_index=(0, 0))[0]
            if least_mass < 1e-12 * mass[0].max():
                break
            rates = linalg.eigvalsh(*dense, subset_by_index=(0, count - 1))
        rounding = 4 * EPSILON * (norm + abs(rates) * mass[0].max()) / least_mass
        if previous is not None and size > form.size_for(rates[-1], 10):
            difference = abs(rates - previous)
            if (difference <= 1e-12 * abs(rates) + 2 * rounding).all():
                return size, rates, difference + rounding
        previous, size = rates, size + size // 4 + 3
    raise _out_of_reach(min(size, most))


def _refined(
    form: SymmetricForm,
    size: int,
    guesses: dict[int, tuple[arb, arb]],
    digits: int,
    least_digits: float,
) -> dict[int, tuple[arb, float]]:
    """Some rates to `digits`, from a guess and a doubt for each. Sizes grow until two agree."""
    guesses = dict(guesses)
    found: dict[int, tuple[arb, float]] = {}
    previous: dict[int, arb] = {}
    scale = max(float(doubt) for _, doubt in guesses.values()) / EPSILON
    depth = 30  # how many digits below the largest entries a rate may lie
    size = max(size, form.size_for(0, digits))
    with progress.bar("Refining the rates", len(guesses)) as advance:
        while guesses:
            if size > limits.BASIS:
                raise _out_of_reach(limits.BASIS)
            with working_precision(int((digits + depth + 20) * _BITS_A_DIGIT)):
                pencil = Inertia(*form.pencil(size, arb), lambda: advance(0))
                tolerance, floor = arb(10) ** -(digits + 3), (scale / arb(10) ** depth).mid()
                for n, (guess, doubt) in list(guesses.items()):
                    rate = pencil.eigenvalue(n, guess, doubt, tolerance, floor)
                    change = abs(rate - previous.get(n, guess))
                    if n in previous and change < 100 * tolerance * rate:
                        found[n] = rate, float(change / rate + tolerance)
                    elif (rate if rate > 0 else floor).log() < -least_digits * math.log(10):
                        found[n] = arb(0), math.inf  # it can only fall as the size grows
                    previous[n] = rate
                    guesses[n] = rate, (change + tolerance * rate + floor).mid()
                    if n in found:
                        del guesses[n]
                        advance(1)
            if any(previous[n] == 0 for n in guesses):
                depth *= 2
            size += size // 4 + 3
    return found
