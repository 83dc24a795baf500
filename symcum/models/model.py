"""A model: the drift and variance of the diffusion of one allele's frequency."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from symcum.algebra.polynomials import coefficients_in, symbols_of
from symcum.errors import InputError, brief
from symcum.models.generator import Generator, diffusion_generator
from symcum.models.parameters import ByName, Value, constant, one_symbol_a_name, substitution
from symcum.models.parsing.syntax import fault, parse
from symcum.models.parsing.values import expression
from symcum.models.standard_form import standard_form
from symcum.output.result import Result
from symcum.output.text import text_of
from symcum.output.views import Formula, Formulas, Typeset

p, t, alpha, beta = sp.symbols("p t alpha beta")

_MISTAKEN = {
    "x": "the frequency is p, so write p for x",
    "P": "the frequency is p, so write p for P",
    "q": "the frequency is p, so write (1-p) for q",
    "t": "t is time, which enters only through epochs: give a list of (duration, model)",
}


@dataclass(frozen=True, init=False, repr=False)
class Model(Result):
    """The diffusion of an allele's frequency p on [0, 1].

    For any smooth function f of the frequency::

        d E[f]/dt = E[drift f' + variance f''/2]

    Time is in units of N generations, for a reference size of N haploid genomes. Two models are
    equal when their polynomials are, however they were written.

    Parameters
    ----------
    drift : str, number or sympy.Expr
        The mean change of p in a unit of time, from selection and mutation. It is not genetic
        drift, which `variance` describes. It is a polynomial in p, whose coefficients are rational
        functions of any parameters. A float stands for the decimal that it prints as.
    variance : str, number or sympy.Expr, default "p(1-p)"
        The variance of the change of p in a unit of time, as a polynomial of the same kind.

    Attributes
    ----------
    drift, variance : sympy.Expr
        The two polynomials, in a standard form.
    parameters : tuple of sympy.Symbol
        Their symbols other than p, in alphabetical order.

    Raises
    ------
    InputError
        If either is ambiguous, is not such a polynomial, holds the time t, or is too large.

    See Also
    --------
    wright_fisher : The paper's model.

    Examples
    --------
    >>> model = Model("s p(1-p) + u(1-p) - v p")
    >>> model.parameters
    (s, u, v)
    >>> model.subs(u=0.1, v="1/10") == Model("s p - s p^2 + (1 - 2p)/10")
    True
    """

    drift: sp.Expr
    variance: sp.Expr

    def __init__(self, drift: Value, variance: Value = "p(1-p)") -> None:
        given = {"drift": _read(drift, "drift"), "variance": _read(variance, "variance")}
        rule = one_symbol_a_name(given.values())
        for what, polynomial in given.items():
            object.__setattr__(self, what, standard_form(polynomial.xreplace(rule), [p], what))

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The model's Symbols other than p, in alphabetical order."""
        return tuple(s for s in symbols_of([self.drift, self.variance]) if s != p)

    def subs(self, values: ByName | None = None, /, **keywords: Value) -> "Model":
        """The model with numbers, or other symbols, put in for parameters, all at once.

        Parameters
        ----------
        values : mapping, optional
            Values by name or by Symbol. Each is a number, or text or a SymPy expression that is a
            rational function of symbols other than p and t.
        **keywords
            More values, by name.

        Returns
        -------
        Model
            A new model, in which the parameters that were not given remain.

        Raises
        ------
        InputError
            If a name is no parameter of the model or is given twice, if a value is not a
            constant, or if the values make the model divide by zero.

        Examples
        --------
        >>> wright_fisher().subs(beta=0.1).parameters
        (alpha,)
        >>> wright_fisher().subs({"alpha": "2 beta"}) == Model("2 beta p(1-p) + beta(1-2p)")
        True
        """
        put_in = substitution(self.parameters, values, keywords)
        return Model(put_in(self.drift), put_in(self.variance))

    def __repr__(self) -> str:
        return f"Model({text_of(self.drift)!r}, variance={text_of(self.variance)!r})"

    __str__ = __repr__

    def __view__(self) -> Formulas:
        return Formulas(
            (Formula("drift", self.drift), Formula("variance", self.variance)),
            arguments=(*self.parameters, p),
        )


def wright_fisher(
    alpha: Value = alpha,
    beta: Value = beta,
    *,
    beta_back: Value | None = None,
    dominance: Value = sp.S.Half,
    relative_size: Value = 1,
) -> Model:
    """The paper's model of selection, mutation and genetic drift.

    With h for `dominance`, and time in units of N generations::

        drift     2 alpha p(1-p)(h + (1-2h)p) + beta (1-p) - beta_back p
        variance  p(1-p) / relative_size

    The defaults give the preprint's equation (3). Each argument is a number, or text or a SymPy
    expression in symbols other than p and t.

    Parameters
    ----------
    alpha : number, str or sympy.Expr, default alpha
        N s, for a selection coefficient s in favour of the allele.
    beta : number, str or sympy.Expr, default beta
        N u, for a rate u of mutation to the allele in each generation.
    beta_back : number, str or sympy.Expr, optional
        The same for mutation away from the allele. It is `beta` unless it is given.
    dominance : number, str or sympy.Expr, default 1/2
        0 for a recessive allele, 1/2 for an additive one and 1 for a dominant one.
    relative_size : number, str or sympy.Expr, default 1
        The size of the population, divided by the reference size N.

    Returns
    -------
    Model
        Its parameters are the symbols that the arguments hold.

    Raises
    ------
    InputError
        If an argument is not a constant, or `relative_size` is a number that is not above 0.

    Examples
    --------
    >>> wright_fisher()
    Model('beta*(1 - 2*p) + alpha*p*(1 - p)', variance='p*(1 - p)')
    >>> wright_fisher(2, 0, dominance=0) == Model("4 p^2 (1-p)")
    True
    """
    s, u = constant(alpha, "alpha"), constant(beta, "beta")
    v = u if beta_back is None else constant(beta_back, "beta_back")
    h, size = constant(dominance, "dominance"), constant(relative_size, "relative_size")
    if size.is_Rational and size <= 0:
        raise InputError(f"relative_size must be above 0, not {brief(relative_size)}")
    selection = 2 * s * p * (1 - p) * (h + (1 - 2 * h) * p)
    return Model(selection + u * (1 - p) - v * p, p * (1 - p) / size)


def describe(model: Model) -> str:
    """The model in a line, for the heading of a result."""
    text = f"drift {text_of(model.drift)}, variance {text_of(model.variance)}"
    return Typeset(text, {"Drift": model.drift, "variance": model.variance})


def coefficients(polynomial: sp.Expr) -> list[sp.Expr]:
    """The coefficients of a polynomial in p, from the constant to the last that is not 0."""
    return coefficients_in(polynomial, p)


@lru_cache(32)
def locus_generator(model: Model) -> Generator[sp.Expr]:
    """drift f' + variance f''/2."""
    return diffusion_generator([p], [model.drift], [[model.variance]])


def _read(value: object, what: str) -> sp.Expr:
    polynomial = expression(value, what)
    if isinstance(value, str):
        used = {node.value: node for node in parse(value).walk() if node.kind == "name"}
        for name, advice in _MISTAKEN.items():
            # Beside p, and not as in x(1-x), the letters x and P are plain parameters.
            plain = name in "xP" and "p" in used and not re.search(rf"1\s*[-−–]\s*{name}\b", value)
            if name in used and not plain:
                raise fault(value, used[name].position, f"{what}: {advice}")
    if any(symbol.name == "t" for symbol in polynomial.free_symbols):
        raise InputError(f"{what}: {_MISTAKEN['t']}")
    return polynomial
