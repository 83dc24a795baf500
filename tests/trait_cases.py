"""A few loci without recombination, stated without the generating function."""

from itertools import product
from math import comb, factorial, prod

import numpy as np
import sympy as sp
from scipy.linalg import expm

import symcum as sc


def cumulants_of(frequencies, count):
    """K1 to K_count of a trait that has the values 0, 1, ... at these frequencies."""
    moments = [sum(x * z**n for z, x in enumerate(frequencies)) for n in range(count + 1)]
    found = []
    for n in range(1, count + 1):
        lower = sum(comb(n - 1, j - 1) * found[j - 1] * moments[n - j] for j in range(1, n))
        found.append(moments[n] - lower)
    return found


def steps(loci, beta, beta_back):
    """The rate of mutation from each value of the trait to each other one."""
    values = range(loci + 1)
    return [
        [beta * (loci - i) * int(j == i + 1) + beta_back * i * int(j == i - 1) for j in values]
        for i in values
    ]


def as_alleles(loci, alpha, beta, beta_back, relative_size=1):
    """The system with an allele for each value of the trait, and K1 to K9 in its variables."""
    fitness = [sp.sympify(alpha, {"beta": sc.beta}) * z for z in range(loci + 1)]
    rates = steps(loci, beta, beta_back)
    system = sc.alleles(loci + 1, fitness, rates, relative_size=relative_size)
    frequencies = [*system.variables, 1 - sum(system.variables)]
    return system, dict(zip(sp.symbols("K1:10"), cumulants_of(frequencies, 9), strict=True))


def enumerated(loci, alpha, beta, beta_back, size, generations):
    """The mean and the variance of K1 and K2, from the chain on every state of the population."""
    states = np.array([n for n in product(range(size + 1), repeat=loci + 1) if sum(n) == size])
    rates = np.array(steps(loci, beta, beta_back), float)
    parents = states * np.exp(alpha / size * np.arange(loci + 1))
    children = parents @ expm((rates - np.diag(rates.sum(axis=1))) / size)
    children /= children.sum(axis=1, keepdims=True)
    ways = np.array([factorial(size) / prod(map(factorial, n)) for n in states])
    step = ways * np.prod(children[:, None, :] ** states, axis=2)
    weights = np.linalg.matrix_power(step, generations)[states[:, 0].argmax()]
    values = np.array(cumulants_of(states.T / size, 2))
    return values @ weights, values**2 @ weights - (values @ weights) ** 2
