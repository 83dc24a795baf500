"""A sum of modes on an array of times, as one operation of generated code.

One product of matrices weighs the exponentials, and one bound serves all the times unless the sum
is small at some. Even steps in time need few exponentials, as exp(r (a + b)) = exp(r a) exp(r b).
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import cast

import numpy as np

from symcum.algebra.array_types import Floats
from symcum.kernels.error_bounds import LIBRARY, TOLERANCE
from symcum.kernels.generated.runtime import (
    BELOW_LOWEST,
    LINEAR,
    LOWEST_POWER,
    UNIT,
    Doubles,
    continued,
    smallest,
)
from symcum.programs.modes import mode_sums
from symcum.programs.program import Call, Constant, Horner, Input, Instruction, Program, SumOfModes

_PRIME = 2**127 - 1
LONG = 2_000  # times, from which this is faster than a uniform bound on each operation
_UNEVEN = 8  # units by which rounding may move a time off an even grid
_AMPLE = TOLERANCE / UNIT / 2  # units: a relative error that leaves room for what follows the sum


def with_fused_modes(program: Program, position: int) -> Program | None:
    """The program with a `SumOfModes` for each sum of modes in an argument; None if it has none."""
    if not (modes := mode_sums(program, position)):
        return None
    instructions = list(modes.program.instructions)
    x = instructions.index(Instruction(Input(position)))
    for index in modes.as_written:
        amplitudes = modes.sums[index]
        if len({mode.rate for mode in amplitudes}) > 1:
            rates = [*dict.fromkeys(mode.rate for mode in amplitudes if mode.rate is not None)]
            places = tuple((-1 if r is None else rates.index(r), k) for r, k in amplitudes)
            fused = SumOfModes(places, _starts_from_zero(program, index, position))
            instructions[index] = Instruction(fused, (x, *amplitudes.values(), *rates))
    changed = replace(modes.program, instructions=tuple(instructions))
    return None if changed == modes.program else changed


def _starts_from_zero(program: Program, index: int, position: int) -> bool:
    """Whether a result is 0 at x = 0, whatever the other arguments are.

    There it is a rational function, which is tried exactly at a random point modulo a large prime.
    """
    draw, values = random.Random(0).getrandbits, dict[int, int]()
    for k in program.leading_to([index]):
        operation, operands = program.instructions[k]
        on = [values[operand] for operand in operands]
        match operation:
            case Input(argument):
                value = 0 if argument == position else draw(127)
            case Constant(numerator, denominator) if denominator % _PRIME:
                value = numerator * pow(denominator, -1, _PRIME)
            case Horner(numerators, unit) if unit % _PRIME:
                value = _residue(on[0], numerators) * pow(unit, -1, _PRIME)
            case "series":
                value = _residue(on[0], on[1:])
            case "sum" | "product":
                value = sum(on) if operation == "sum" else math.prod(on)
            case "quotient" if on[-1]:
                value = math.prod(on[:-1]) * pow(on[-1], -1, _PRIME)
            case Call("exp") if not on[0]:
                value = 1
            case _:
                return False
        values[k] = value % _PRIME
    return not values[index]


def _residue(x: int, rising: Sequence[int]) -> int:
    return reduce(lambda total, c: (total * x + c) % _PRIME, reversed(rising), 0)


def sum_of_modes(
    layout: SumOfModes, x: Floats, values: Sequence[float], errors: Sequence[float]
) -> tuple[Floats, Doubles]:
    """The sum and its error, from the amplitudes and then the rates, and the errors of those."""
    count, flat = len(layout.places), x.ravel()
    rates = [*values[count:], 0.0]
    rate_errors = [
        e + (_UNEVEN + 1) * abs(r) for r, e in zip(rates, [*errors[count:], 0], strict=True)
    ]
    low, high = flat.item(flat.argmin()), flat.item(flat.argmax())
    reach, fastest = max(high, -low), max(map(abs, rates))
    if not max(rate_errors) * reach < LINEAR:
        raise FloatingPointError
    # A row holds each rate's coefficient of one power: of x in the sum, and of |x| in its error.
    terms = 1 + max(power for _, power in layout.places)
    rows = [[0.0] * len(rates) for _ in range(2 * terms + 1)]
    uniform = floor = 0.0
    for (rate, k), value, error in zip(layout.places, values, errors, strict=False):
        size = abs(value) + UNIT * error
        own, from_rate = (
            error + size * (2 * LIBRARY + len(rates) + 3 * k + 2),
            size * rate_errors[rate],
        )
        rows[k][rate] = value
        rows[terms + k][rate] += own
        rows[terms + k + 1][rate] += from_rate
        uniform += own * _peak(rates[rate], k, low, high)
        uniform += from_rate * _peak(rates[rate], k + 1, low, high)
        floor += size * reach**k * BELOW_LOWEST
    weights, column, uniform = np.array(rows), np.array(rates)[:, None], uniform + floor
    weighed = _on_even_steps(column, flat) or _on_any_steps(column, flat, reach * fastest)
    total = _polynomial(weighed(weights[:terms]), flat)
    if uniform <= _AMPLE * smallest(total):
        return total.reshape(x.shape), uniform
    bound = _polynomial(weighed(weights[terms:]), np.abs(flat))
    bound += floor
    if layout.from_zero:
        near = np.flatnonzero(bound > _AMPLE * np.abs(total))
        near = near[np.abs(flat[near]) * fastest < -LOWEST_POWER]
        again, its_bound = _by_rises(weights, column, flat[near])
        better = its_bound < bound[near]
        total[near[better]], bound[near[better]] = again[better], its_bound[better]
    return total.reshape(x.shape), bound.reshape(x.shape)


def _on_any_steps(rates: Floats, x: Floats, largest_power: float) -> Callable[[Floats], Floats]:
    """A function that multiplies weights by the matrix of exp(rate x). The last rate is 0."""
    exponentials = rates * x
    powers, exponentials[-1] = exponentials[:-1], 1
    if largest_power > -LOWEST_POWER:
        np.maximum(powers, LOWEST_POWER, out=powers)
    np.exp(powers, powers)
    return lambda weights: weights @ exponentials


def _on_even_steps(rates: Floats, x: Floats) -> Callable[[Floats], Floats] | None:
    """A function that multiplies weights by exp(rate x), for many even steps from x >= 0."""
    count, first = len(x), x.item(0)
    step, width = (x.item(-1) - first) / max(count - 1, 1), math.isqrt(count)
    if (
        count < LONG
        or min(first, step) < 0
        or not math.isclose(x.item(width), first + width * step)
    ):
        return None
    coarse, fine = x[::width], step * np.arange(width)
    off = (coarse[:, None] + fine).ravel()[:count]
    off -= x
    if (np.abs(off, off) > _UNEVEN * UNIT * x).any():
        return None
    left, right = (np.exp(np.maximum(rates * part, LOWEST_POWER)) for part in (coarse, fine))
    return lambda weights: ((weights[:, None] * left.T) @ right).reshape(len(weights), -1)[
        :, :count
    ]


def _peak(rate: float, power: int, low: float, high: float) -> float:
    """The largest value of |x|^power exp(rate x), for x from `low` to `high`."""
    if not power:
        return math.exp(rate * (low if rate < 0 else high))
    top = min(max(-power / rate, low), high) if rate else low
    return max([abs(x) ** power * math.exp(rate * x) for x in (low, top, high)])


def _polynomial(rows: Floats, x: Floats) -> Floats:
    """Horner's rule on rows of coefficients, from the constant up, which it overwrites."""
    return cast(Floats, continued(rows[-1], x, rows[:-1][::-1]))


def _by_rises(weights: Floats, rates: Floats, x: Floats) -> tuple[Floats, Floats]:
    """A sum that starts from 0, and its error, with exp(rate x) - 1 in the terms that cancel."""
    terms, powers = len(weights) // 2, rates * x
    rises = np.expm1(powers)
    rows = weights @ (np.exp(powers) if terms > 1 else 1 + rises)  # which serves for the error
    rows[0], rows[terms] = weights[0] @ rises, weights[terms] @ np.abs(rises)
    return _polynomial(rows[:terms], x), _polynomial(rows[terms:], np.abs(x))
