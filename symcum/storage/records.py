"""A result as a JSON document: its kind, and its fields, each read back by its declared type."""

import json
import math
from dataclasses import MISSING, fields
from fractions import Fraction
from functools import cache
from types import GenericAlias, NoneType, UnionType
from typing import Any, TypeAlias, Union, get_args, get_origin, get_type_hints

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

import symcum
from symcum import limits
from symcum.errors import InputError, brief
from symcum.output.result import Result, fields_of, view
from symcum.output.term_order import digits
from symcum.storage.trees import Json, from_tree, read_rational, to_tree

Loaded: TypeAlias = "Result | sp.Basic | tuple[Loaded, ...]"

VERSION = 1
# Saved files hold these kinds and their fields' names, so neither may change without a migration.
# A class may gain a field if it has a default, which older files then take.
KINDS = {
    "model": "Model",
    "system": "System",
    "trait_model": "TraitModel",
    "demography": "Demography",
    "coefficients": "CoefficientTable",
    "equations": "Equations",
    "diffusion_equation": "DiffusionEquation",
    "series": "Series",
    "pade": "PadeApproximant",
    "eigenvector": "Eigenvector",
    "trajectory": "Trajectory",
    "fixed_point": "FixedPoint",
    "slow_mode": "SlowMode",
    "moment_equations": "MomentEquations",
    "expectation": "Expectation",
    "expectation_series": "ExpectationSeries",
    "reduction": "Reduction",
    "quasi_equilibrium": "QuasiEquilibrium",
    "identity": "Identity",
    "theorem": "Theorem",
    "verdict": "Verdict",
    "proof": "Proof",
    "step": "ProofStep",
    "values": "Values",
    "solution": "Solution",
    "spectrum": "Spectrum",
    "simulation": "Simulation",
    "check": "Check",
    "system_solution": "SystemSolution",
    "system_simulation": "SystemSimulation",
    "system_check": "SystemCheck",
    "fixation_probability": "FixationProbability",
    "fixation_series": "FixationSeries",
    "fixation": "Fixation",
    "frequency_spectrum": "FrequencySpectrum",
    "strong_selection_series": "StrongSelectionSeries",
    "derived": "Derived",
}
_KIND_OF = {name: kind for kind, name in KINDS.items()}
# What is not a result, by kind: it is saved as the one field "value".
_BARE = {"expression": sp.Expr, "equality": sp.Equality, "matrix": sp.ImmutableMatrix}
_EXACT_IN_JSON = 2**53  # other programs read larger integers as floats


def dumps(what: object) -> str:
    """The document, with one line for each of its fields."""
    if not isinstance(what, Result):
        view(what)  # refuses what cannot be shown
    document = {"format": "symcum", "version": VERSION, **_record(what)}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if len(text) > limits.FILE_BYTES:
        raise InputError(
            f"as JSON this result has more than {limits.FILE_BYTES:,} bytes, the limit for load; "
            "pickle it, or save it as CSV"
        )
    return text


def from_document(document: Json) -> Loaded:
    if not isinstance(document, dict) or document.get("format") != "symcum":
        raise InputError('it is JSON of another program: symcum\'s has "format": "symcum"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"its format version, {brief(version)}, is not one of symcum's")
    if version > VERSION:
        raise InputError(
            f"it has the newer format version {version}, and this symcum reads up to version "
            f"{VERSION}; upgrade symcum"
        )
    try:
        loaded = _from_record({k: v for k, v in document.items() if k not in ("format", "version")})
        view(loaded)
    except InputError:
        raise
    except Exception as error:  # fields of the right types can still disagree, in any way
        raise InputError(f"it is damaged: its parts do not fit ({type(error).__name__})") from error
    return loaded


def _record(what: object) -> dict[str, Json]:
    if isinstance(what, Result):
        kind = _KIND_OF[type(what).__name__]
        saved = {name.lstrip("_"): _encode(value) for name, value in fields_of(what).items()}
        return {"kind": kind, **saved}
    if isinstance(what, list | tuple):
        return {"kind": "list", "value": [_record(part) for part in what]}
    what = sp.ImmutableMatrix(what) if isinstance(what, sp.MatrixBase) else what
    kind = next(kind for kind, cls in reversed(_BARE.items()) if isinstance(what, cls))
    record: dict[str, Json] = {"kind": kind, "value": _encode(what)}
    _from_record(record)  # a user's own expression may hold what would not load
    return record


def _from_record(record: Json) -> Loaded:
    match record:
        case {"kind": "list", "value": list(parts)}:
            return tuple(map(_from_record, parts))
        case {"kind": str(kind), "value": value} if kind in _BARE:
            return _decode(_BARE[kind], value)
        case dict({"kind": str(kind)}) if kind in KINDS:
            return _result(kind, {name: x for name, x in record.items() if name != "kind"})
        case {"kind": kind}:
            raise InputError(f"this symcum knows no result of the kind {brief(kind)}")
    raise InputError(f"{brief(record)} is not a result")


def _result(kind: str, given: dict[str, Json]) -> Result:
    cls, types = declared_fields(kind)
    saved_as = {field.name.lstrip("_"): field for field in fields(cls)}
    for name in given:
        if name not in saved_as:
            raise InputError(
                f"the {kind} has an unknown field {brief(name)}: the file is damaged, or is from "
                "a later symcum"
            )
    values = {}
    for name, field in saved_as.items():
        if name in given:
            values[field.name] = _field(kind, name, types[field.name], given[name])
        elif field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"it is damaged: the {kind} lacks the field {brief(name)}")
    return cls.__load__(**values)


def _field(kind: str, name: str, declared: object, data: Json) -> object:
    try:
        return _decode(declared, data)
    except InputError as error:
        raise InputError(f"in the {kind}'s {name}, {error}") from None


@cache
def declared_fields(kind: str) -> tuple[type[Result], dict[str, object]]:
    """The class of a kind, and the annotation of each of its fields."""
    cls = getattr(symcum, KINDS[kind])
    types = get_type_hints(cls)
    return cls, {field.name: types[field.name] for field in fields(cls)}


def _encode(value: object) -> Json:
    match value:
        case Result():
            return _record(value)
        case None | bool() | str():
            return value
        case int():
            return value if abs(value) <= _EXACT_IN_JSON else digits(value)
        case float():
            return value if math.isfinite(value) else str(value)
        case complex() | mpmath.mpc():
            return [_encode(value.real), _encode(value.imag)]
        case mpmath.mpf():
            sign, mantissa, exponent, _ = value._mpf_
            return {"mantissa": digits((-1) ** sign * int(mantissa)), "exponent": int(exponent)}
        case Fraction():
            return to_tree(sp.Rational(value))
        case np.ndarray():
            data = [*map(_encode, value.ravel().tolist())]
            return {"dtype": value.dtype.name, "shape": [*value.shape], "data": data}
        case np.generic():
            return _encode(value.item())
        case tuple():
            return [*map(_encode, value)]
        case dict():  # its order counts, and other programs may reorder the keys of an object
            return _encode(tuple(value.items()))
        case sp.MatrixBase():
            return [[*map(to_tree, row)] for row in value.tolist()]
        case sp.Equality():
            return [to_tree(value.lhs), to_tree(value.rhs)]
    return to_tree(value)


def _decode(declared: Any, data: Json) -> Any:
    origin, inner = get_origin(declared) or declared, get_args(declared)
    if origin in (Union, UnionType):
        return _one_of(inner, data)
    if origin is NDArray:  # from NumPy 2.5, which no longer expands the alias
        return _array(inner[0], data)
    if issubclass(origin, Result) and isinstance(data, dict):
        if isinstance(result := _from_record(data), origin):
            return result
    elif origin in (sp.Expr, sp.Symbol):
        if isinstance(expression := from_tree(data), origin):
            return expression
    elif origin is np.ndarray:
        return _array(get_args(inner[1])[0], data)
    elif origin is tuple and isinstance(data, list):
        types = inner[:1] * len(data) if inner[-1] is ... else inner
        if len(types) == len(data):
            return tuple(map(_decode, types, data))
    elif origin is dict and isinstance(data, list):
        named = dict(_decode(GenericAlias(tuple, inner), pair) for pair in data)
        if len(named) < len(data):
            raise InputError("a name is given twice")
        return named
    return _scalar(origin, data)


def _scalar(declared: type, data: Json) -> Any:
    match data:
        case _ if declared in (NoneType, bool, str, int) and type(data) is declared:
            return data
        case str() if declared is int and read_rational(data).q == 1:
            return read_rational(data).p
        case str() if declared is Fraction:
            return Fraction(read_rational(data).p, read_rational(data).q)
        case int() | float() | "inf" | "-inf" | "nan" if (
            declared is float and type(data) is not bool
        ):
            return float(data)
        case [real, imaginary] if declared is complex:
            return complex(_scalar(float, real), _scalar(float, imaginary))
        case {"mantissa": mantissa, "exponent": int(exponent)} if declared is mpmath.mpf:
            if abs(exponent) < 10**7:
                exact = mpmath.libmp.from_man_exp(_scalar(int, mantissa), exponent)
                return mpmath.mp.make_mpf(exact)
        case [_, _] if declared is mpmath.mpc:
            return mpmath.mp.make_mpc(tuple(_scalar(mpmath.mpf, part)._mpf_ for part in data))
        case [left, right] if declared is sp.Equality:
            return sp.Eq(from_tree(left), from_tree(right), evaluate=False)
        case list() if declared is sp.ImmutableMatrix:
            rows = [row for row in data if isinstance(row, list)]
            if len(rows) == len(data):
                return sp.ImmutableMatrix([[*map(from_tree, row)] for row in rows])
    raise InputError(f"{brief(data)} is not of the type {declared.__name__}")


def _one_of(options: tuple[object, ...], data: Json) -> object:
    errors = []
    for option in options:
        try:
            return _decode(option, data)
        except InputError as error:
            errors.append(error)
    # An error about a part of the data comes from the option that was meant.
    raise min(errors, key=lambda error: str(error).startswith(brief(data)))


def _array(dtype: type[np.number | np.bool_], data: Json) -> NDArray[np.generic]:
    match data:
        case {"dtype": name, "shape": list(shape), "data": list(flat)} if name == dtype.__name__:
            lengths = [n for n in shape if type(n) is int and n >= 0]
            if len(lengths) < len(shape) or math.prod(lengths) != len(flat):
                raise InputError(
                    f"it is damaged: {len(flat)} numbers lack the shape {brief(shape)}"
                )
            element = type(dtype(0).item())
            return np.array([_scalar(element, x) for x in flat], dtype=dtype).reshape(lengths)
    raise InputError(f"{brief(data)} is not an array of {dtype.__name__}")
