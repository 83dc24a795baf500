"""Formulas in lowest terms, where they may hold exponentials, logarithms, roots and integrals.

Each such function counts as one more symbol, so all the arithmetic is that of polynomials.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

import sympy as sp
from sympy.core.evalf import PrecisionExhausted

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import (
    Ring,
    coefficients_in,
    lowest_terms,
    symbols_of,
    terms_of,
    tidy_product,
    variables_first,
)
from symcum.algebra.root_sum_calculus import root_sum_at, root_sum_derivative


def functions_in(expression: sp.Expr) -> set[sp.Expr]:
    """The largest parts of an expression that keep it from being a rational function."""
    found, pending = set(), [expression]
    while pending:
        part = pending.pop()
        if part.is_Add or part.is_Mul:
            pending += part.args
        elif part.is_Pow and part.exp.is_Integer:
            pending.append(part.base)
        elif not (part.is_Symbol or part.is_Rational):
            found.add(part)
    return found


def denominators_in(expressions: Iterable[sp.Expr]) -> set[sp.Expr]:
    """All that the expressions divide by, at any depth, outside integrals and RootSums."""
    found, pending = set(), [*expressions]
    while pending:
        part = pending.pop()
        if part.is_Pow and part.exp.is_Rational and part.exp.p < 0:
            found.add(part.base)
        if not isinstance(part, sp.Integral | sp.RootSum):
            pending += part.args
    return found


def stand_ins(functions: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Symbol]:
    """A new symbol for each function, named in an order that does not depend on chance."""
    ordered = sorted(functions, key=sp.default_sort_key)
    return {f: sp.Dummy(f"zz{n:04}") for n, f in enumerate(ordered)}


def gathered(expression: sp.Expr, outer: Collection[sp.Symbol] = ()) -> sp.Expr:
    """Gather the terms by their functions and their powers of `outer`, each in lowest terms.

    >>> x, y = sp.symbols("x y")
    >>> gathered((1 + x * y) * (1 + x) / (2 * y) + sp.exp(y * (1 + x) - x * y), [x])
    x**2/2 + x*(y + 1)/(2*y) + exp(y) + 1/(2*y)
    """
    if standard := {f: g for f in functions_in(expression) if (g := _standard(f, outer)) != f}:
        expression = expression.xreplace(standard)
    names = stand_ins(functions_in(expression))
    plain, back = expression.xreplace(names), {name: f for f, name in names.items()}
    keys = [*outer, *back]
    if any(d.has(*keys) and not d.is_Symbol for d in denominators_in([plain])):
        return lowest_terms(plain).xreplace(back)
    groups: dict[sp.Expr, dict[sp.Expr, list[sp.Expr]]] = defaultdict(lambda: defaultdict(list))
    for monomial, coefficient in _monomials(plain, keys):
        factors = sp.Mul.make_args(monomial.xreplace(back))
        exponents = [f.args[0] for f in factors if isinstance(f, sp.exp)]
        exponential = _standard(sp.exp(sp.Add(*exponents)), outer) if exponents else sp.S.One
        rest = sp.Mul(*(f for f in factors if not isinstance(f, sp.exp)))
        groups[exponential][rest].append(coefficient)
    return sp.Add(
        *(
            exponential * sp.Add(*(_times(lowest_terms(sp.Add(*c)), x) for x, c in group.items()))
            for exponential, group in groups.items()
        )
    )


def derivative(formula: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative. That of a rational term is taken in FLINT, which is far faster."""

    def of_term(term: sp.Expr) -> sp.Expr:
        factor, rest = term.as_independent(x, as_Add=False)
        if functions := functions_in(rest):
            names = stand_ins(f for f in functions if isinstance(f, sp.RootSum))
            plain = rest.xreplace(names)
            moving = (plain.diff(y) * root_sum_derivative(f, x) for f, y in names.items())
            return factor * sp.Add(plain.diff(x), *moving).xreplace(
                {y: f for f, y in names.items()}
            )
        ring = Ring(variables_first([x], rest))
        a, b = ring.ratio(rest)
        return factor * ring.quotient(a.derivative(0) * b - a * b.derivative(0), b * b)

    return sp.Add(*map(of_term, sp.Add.make_args(formula)))


def with_values(formula: sp.Expr, rule: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Put values in all at once. A variable of integration that the rule mentions is renamed."""
    taken = {*map(name_of, symbols_of([formula, *rule, *rule.values()]))}
    bound = {f: root_sum_at(f, rule) for f in formula.atoms(sp.RootSum)}
    for f in formula.atoms(sp.Integral):
        name = name_of(y := f.variables[0])
        while name in taken:
            name += "_"
        bound[f] = (f if name == name_of(y) else f.xreplace({y: sp.Symbol(name)})).xreplace(rule)
    return formula.xreplace({**rule, **bound})


def vanishes(formula: sp.Expr) -> bool:
    """Whether a gathered formula is 0.

    Its functions may be related, as exp(t) and exp(2t) are, so then it is tried at two points.
    """
    if formula == 0 or not functions_in(formula):
        return bool(formula == 0)
    for scale in 1, 23:
        point = {
            x: sp.Rational(scale * 97, 211 + 38 * n) for n, x in enumerate(symbols_of([formula]))
        }
        try:
            if formula.xreplace(point).evalf(5, strict=True) != 0:
                return False
        except PrecisionExhausted:  # a hundred digits have cancelled
            continue
    return True


def _times(coefficient: sp.Expr, monomial: sp.Expr) -> sp.Expr:
    return coefficient if monomial == 1 else tidy_product(coefficient, monomial)


def _monomials(plain: sp.Expr, keys: list[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Products of powers of `keys`, each with a coefficient. A product may come many times."""
    for term in sp.Add.make_args(plain):
        coefficient, rest = term.as_independent(*keys, as_Add=False) if keys else (term, sp.S.One)
        if rest == 1 or all(f.as_base_exp()[0] in keys for f in sp.Mul.make_args(rest)):
            yield rest, coefficient
            continue
        ring = Ring([*keys, *(x for x in symbols_of([rest]) if x not in keys)])
        lowest = ring.ratio(rest)[1].degrees()
        below = sp.Mul(*(x ** int(n) for x, n in zip(keys, lowest, strict=False)))
        for powers, part in terms_of(rest * below, keys).items():
            yield sp.Mul(*map(pow, keys, powers)) / below, coefficient * part


def _standard(function: sp.Expr, outer: Collection[sp.Symbol]) -> sp.Expr:
    """A function with its arguments gathered, so that equal ones look alike."""
    if isinstance(function, sp.exp):
        terms = sp.Add.make_args(gathered(function.args[0], outer))
        # A time stays in front of its rate, and so does a minus sign.
        shared = sp.Mul(*set.intersection(*({*sp.Mul.make_args(x)} - {*outer} for x in terms)))
        rate = sp.Add(*(x / shared for x in terms))
        sign = -1 if rate.could_extract_minus_sign() else 1
        return sp.exp(sp.Mul(sign, shared, sign * rate))
    if isinstance(function, sp.Integral) and len(function.limits) == 1:
        ((y, low, high),) = function.limits
        return integral(gathered(function.function), y, gathered(low), gathered(high))
    if function.is_Pow or isinstance(function, sp.log | sp.atan):
        return function.func(*map(gathered, function.args))
    return function


def integral(integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The integral over y, which is done if the integrand is a polynomial and otherwise left."""
    if low == high:
        return sp.S.Zero
    if functions_in(integrand) or any(d.has(y) for d in denominators_in([integrand])):
        return sp.Integral(integrand, (y, low, high))
    powers = enumerate(coefficients_in(integrand, y), 1)
    return sp.Add(*(c * (high**n - low**n) / n for n, c in powers))
