"""Finding the peaks of an integrand that are narrower than the step of a sum.

Two sums can agree because both stride over a peak such as exp(-s (x - z)^2). But the logarithm of
that peak is a parabola however large s is, and any nodes show it: they have a maximum beside z,
where the logarithm bends sharply. So the logarithm of the integrand is watched, and that of each
product within it. These are the "heights", and they come from the exponents, so none underflows.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from symcum.programs.program import Call, Horner, Input, Program

# A peak bends by (step / width)^2, which is below 0.6 once the sum with that step is right.
RESOLVED = 1.0
_LOW_DEGREE = 8  # a product of no more polynomials than this has no narrow peak
_WAVES = Call("sin"), Call("cos")  # their crests are too many to be missed
_MAPPING = Call("sinh"), Call("cosh"), Call("softplus")  # what the tanh-sinh rule brings in


class Heights:
    """The logarithms of an integrand's products, given which argument is its node.

    They are found from further outputs, which `program` has after those of the integrand.
    """

    def __init__(self, integrand: Program, node: int) -> None:
        instructions = self._instructions = integrand.instructions

        @cache
        def factors(index: int) -> Counter[int]:
            """The power of each factor that depends on the node."""
            operation, operands = instructions[index]
            if node not in integrand.needs[index] or operation in _WAVES:
                return Counter()
            if operation not in ("product", "quotient"):
                return Counter([index])
            powers = Counter[int]()
            for operand in operands[:-1]:
                powers.update(factors(operand))
            (powers.update if operation == "product" else powers.subtract)(factors(operands[-1]))
            return powers

        def is_gentle(index: int, power: int) -> bool:
            operation = instructions[index].operation
            plain = isinstance(operation, Input | Horner) or operation in ("sum", "series")
            return (plain or operation in _MAPPING) and 0 <= power <= _LOW_DEGREE

        whole = integrand.outputs[0]
        steps = (instructions[index] for index in integrand.leading_to([whole]))
        inner = [
            x for operation, on in steps if operation not in ("product", "quotient") for x in on
        ]
        products = dict.fromkeys(frozenset(factors(x).items()) for x in (whole, *inner))
        self._products = [sorted(x) for x in products if not all(is_gentle(*f) for f in x)]
        self._factors = {index for product in self._products for index, _ in product}
        needed = (x for index in sorted(self._factors) for x in self._sources(index))
        outputs = (*integrand.outputs, *dict.fromkeys(needed))
        self._position = {index: position for position, index in enumerate(outputs)}
        self.program = replace(integrand, outputs=outputs)

    def _sources(self, index: int) -> tuple[int, ...]:
        operation, operands = self._instructions[index]
        return operands if operation in (Call("exp"), Call("erfc"), "power") else (index,)

    def at(
        self, value: Callable[[int], np.ndarray], size: Callable[[int], np.ndarray]
    ) -> list[np.ndarray]:
        """Each height at some nodes, given the values and absolute values of each output there."""

        def logarithm(index: int) -> np.ndarray:
            first, *others = (self._position[x] for x in self._sources(index))
            found: np.ndarray
            match self._instructions[index].operation:
                case Call("exp"):
                    found = value(first)
                case Call("erfc"):  # its leading term, for x > 0
                    found = -value(first) * (value(first) + abs(value(first))) / 2
                case "power":
                    found = np.log(size(first)) * value(others[0])
                case _:
                    found = np.log(size(first))
            return found

        logarithms = {index: logarithm(index) for index in self._factors}
        powers = ([logarithms[k] * n for k, n in product] for product in self._products)
        return [sum(others, first) for first, *others in powers]


def bends(height: np.ndarray) -> np.ndarray:
    """Minus the second difference at each maximum along the last axis, and 0 elsewhere.

    The first and last nodes are left out. The heights may be floats or balls.
    """
    rise = height[..., 1:] - height[..., :-1]
    rising = rise > 0
    return np.where(rising[..., :-1] & ~rising[..., 1:], rise[..., :-1] - rise[..., 1:], 0)
