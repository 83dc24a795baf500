"""Formulas as stand-alone code: Python with NumPy, C99 and Mathematica."""

import hashlib
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import sympy as sp

from symcum import progress
from symcum.algebra.horner_form import ELEMENTARY, RECIPROCAL_OF, argument_names, exact_number
from symcum.algebra.names import name_of
from symcum.errors import InputError, brief
from symcum.output.code import identifiers, runtime
from symcum.output.code.complex_rates import imaginary_parts, takes_complex
from symcum.output.code.dialects import PYTHON, C
from symcum.output.code.identifiers import WIDTH, comment, distinct
from symcum.output.code.mathematica import in_mathematica
from symcum.output.code.statements import DECADES, FunctionBody
from symcum.output.views import Formula, Formulas

_HEADING = "Written by symcum."
_AS_WRITTEN = (
    "These are the formulas as written, in double precision: they lose digits where their terms "
    "cancel, and give nan where they are 0/0."
)
_REACHES = DECADES, 15, 12, 10, 8, 6, 4, 3, 2  # decades; fewer would serve too few calls


class _Function(NamedTuple):
    name: str
    arguments: dict[str, str]  # identifiers, by name, in alphabetical order
    formula: Formula
    caution: str | None  # where it loses digits in double precision

    @property
    def signature(self) -> str:
        return ", ".join(self.arguments.values())

    def entries(self) -> Iterator[tuple[int, int, sp.Expr]]:
        matrix = self.formula.value
        for index, entry in enumerate(matrix.flat()):
            yield *divmod(index, matrix.cols), entry

    def remarks(self) -> list[str]:
        """A phrase for each argument that has had to be renamed."""
        return [f"{new} stands for {old}" for old, new in self.arguments.items() if old != new]


def render_python(formulas: Formulas, name: str | None = None) -> str:
    """A module with a function of NumPy arrays for each formula. A matrix adds two last axes."""
    blocks, kinds = [], set[str]()
    with _bounded_depth():
        naming = identifiers.python_function, identifiers.python_name
        for function in _functions(formulas, name, *naming):
            above = _comments([*_warned(function), *function.remarks()], "# ")
            body = FunctionBody(PYTHON, function.arguments)
            blocks.append("\n".join([*above, _in_python(function, body)]))
            kinds |= body.kinds
    # The fixed text comes first, because Python reads an encoding from the first two lines.
    heading = _comments([_HEADING, _AS_WRITTEN, *formulas.notes], "# ")
    opening = "\n".join([*heading, "", "import numpy as np"])
    helpers = [runtime.PYTHON[kind] for kind in sorted(kinds)]
    return "\n\n\n".join([opening, *blocks, runtime.ARGUMENTS, *helpers]) + "\n"


def _in_python(function: _Function, body: FunctionBody) -> str:
    """The function to call, the formula, and if that has wide numbers a quicker one without."""
    value, formula = function.formula.value, f"_formula_{function.name}"
    given = f"{formula}, [{function.signature}]"
    definitions = [_python_definition(formula, function, body)]
    narrower = (FunctionBody(PYTHON, function.arguments, reach) for reach in _REACHES)
    if value.is_Matrix:
        call = f"_on_arrays({given}, {value.shape})"
    elif "wide" not in body.kinds:
        call = f"_evaluate({given}, {formula}, 1e{DECADES})"
    elif FunctionBody(PYTHON, {}, _REACHES[-1]).fits(value):
        quick = next(other for other in narrower if other.fits(value))
        definitions.append(_python_definition(f"_quick_{function.name}", function, quick))
        call = f"_evaluate({given}, _quick_{function.name}, 1e{quick.reach})"
    else:
        call = f"_on_arrays({given})"
    caller = FunctionBody(PYTHON, {})
    caller.statement("return", call)
    head = f"def {function.name}({function.signature}):"
    return "\n\n\n".join(["\n".join([head, *caller.lines]), *definitions])


def _python_definition(name: str, function: _Function, body: FunctionBody) -> str:
    value = function.formula.value
    if value.is_Matrix:
        shapes = ", ".join(f"{x}.shape" for x in function.arguments.values())
        body.statement("_out =", f"np.zeros(np.broadcast_shapes({shapes}) + {value.shape})")
        for row, column, entry in function.entries():
            if entry != 0:
                body.statement(f"_out[..., {row}, {column}] =", body.value(entry))
    body.statement("return", "_out" if value.is_Matrix else body.value(value))
    return "\n".join([f"def {name}({function.signature}):", *body.lines])


def render_c(formulas: Formulas, name: str | None = None, *, header: bool = False) -> str:
    """C99 with a function of doubles for each formula. A matrix fills a last argument, `out`.

    A `header` can be included by any number of files, and any number of times.
    """
    blocks, kinds = [], set[str]()
    with _bounded_depth():
        # A name that the user has chosen is kept, though it may look like a macro's.
        naming = (identifiers.word if name else identifiers.c_name), identifiers.c_name
        for function in _functions(formulas, name, *naming):
            value, body = function.formula.value, FunctionBody(C, function.arguments)
            parameters = [f"double {x}" for x in function.arguments.values()]
            occurring = argument_names(value.free_symbols)
            unused = [new for old, new in function.arguments.items() if old not in occurring]
            body.lines += [f"    (void){x};" for x in unused]
            if value.is_Matrix:
                parameters.append(f"double out[{value.rows}][{value.cols}]")
                for row, column, entry in function.entries():
                    body.statement(f"out[{row}][{column}] =", body.value(entry))
            else:
                body.statement("return", body.value(value))
            above = _comments([*_warned(function), *function.remarks()], "/* ", " */")
            kind = "static inline " * header + ("void" if value.is_Matrix else "double")
            head = f"{kind} {function.name}({', '.join(parameters) or 'void'})"
            blocks.append("\n".join([*above, head, "{", *body.lines, "}"]))
            kinds |= body.kinds
    heading = _comments([_HEADING, _AS_WRITTEN, *formulas.notes], "/* ", " */")
    helpers = [_guarded(runtime.C[kind]) if header else runtime.C[kind] for kind in sorted(kinds)]
    code = "\n\n".join(["#include <math.h>", *helpers, *blocks])
    return "\n".join([*heading, "", _guarded(code) if header else code, ""])


def _guarded(code: str) -> str:
    """C inside an include guard, which is named for its text so as never to hide other code."""
    guard = f"SYMCUM_{hashlib.sha256(code.encode()).hexdigest()[:16].upper()}"
    return f"#ifndef {guard}\n#define {guard}\n\n{code}\n\n#endif"


def render_mathematica(formulas: Formulas, name: str | None = None) -> str:
    """A definition for each formula. Its numbers are exact, so no digits are lost to warn of."""
    blocks = ["\n".join(_comments([_HEADING, *formulas.notes], "(* ", " *)"))]
    naming = identifiers.mathematica_function, identifiers.mathematica_argument
    with _bounded_depth():
        for function in _functions(formulas, name, *naming):
            remarks = function.remarks()
            if text := function.caution:
                remarks.insert(0, f"Give it exact arguments: {text}.")
            patterns = ", ".join(f"{x}_" for x in function.arguments.values())
            head = f"{function.name}[{patterns}]" if patterns else function.name
            body = in_mathematica(function.formula.value, function.arguments)
            if len(code := f"{head} := {body}") > WIDTH:
                # Outside brackets, the end of a line would end the definition.
                lines = textwrap.wrap(
                    body, WIDTH - 2, break_long_words=False, break_on_hyphens=False
                )
                code = "\n  ".join([f"{head} := (", *lines]) + ")"
            blocks.append("\n".join([*_comments(remarks, "(* ", " *)"), code]))
    return "\n\n".join(blocks) + "\n"


def _functions(
    formulas: Formulas,
    chosen: str | None,
    function_name: Callable[[str], str],
    argument_name: Callable[[str], str],
) -> Iterator[_Function]:
    """The functions to write. A `chosen` name is that of a lone one, and the prefix of several."""
    items = [side for item in formulas.items for side in item.sides()]
    for item in items:
        _check_elementary(item)
    # Imported here, so that text and LaTeX do not wait for the evaluator in balls.
    from symcum.output.code.cancellation import caution

    names = [name_of(item.name) for item in items]
    if chosen:
        names = [f"{chosen}_{name}" for name in names] if len(names) > 1 else [chosen] * len(names)
    names = distinct(names, function_name)
    for name, item in progress.track(list(zip(names, items, strict=True)), "Exporting"):
        own = argument_names({*item.value.free_symbols, *formulas.arguments})
        arguments = dict(zip(own, distinct(own, argument_name), strict=True))
        yield _Function(name, arguments, item, caution(item, formulas.range_of))


def _check_elementary(formula: Formula) -> None:
    pending = formula.value.flat() if formula.value.is_Matrix else [formula.value]
    paired = all(sp.I in imaginary_parts(entry) for entry in pending if entry.has(sp.I))
    while pending:
        part = pending.pop()
        if part.is_Number:
            exact_number(part)
        elif part.is_Add or part.is_Mul or part.is_Pow or _is_elementary(part):
            pending.extend(part.args)
        elif isinstance(part, sp.RootSum) and _is_in_time(part):
            pending += [*part.poly.all_coeffs(), part.fun.expr]
        elif not (part.is_Symbol or part.is_NumberSymbol or (part is sp.I and paired)):
            raise InputError(
                f"{formula.name} holds {brief(part)}, and exported code takes real, elementary "
                "functions only; export it as latex or json, evaluate it with lambdify, or "
                "use a truncation"
            )


def _is_elementary(part: sp.Basic) -> bool:
    name = type(part).__name__
    known = part.func in RECIPROCAL_OF or (name in ELEMENTARY and part.func is getattr(sp, name))
    return known and len(part.args) == 1


def _is_in_time(total: sp.RootSum) -> bool:
    """Whether a sum over roots holds them only in rational functions and exponentials."""
    return takes_complex(total.fun.expr, frozenset(total.fun.variables))


def _warned(function: _Function) -> list[str]:
    """Warn if digits are lost, and give the comment that says so."""
    if text := function.caution:
        warnings.warn(text, UserWarning, stacklevel=5)
        return [f"Warning: {text}."]
    return []


def _comments(notes: list[str], start: str, end: str = "") -> list[str]:
    return [line for note in notes for line in comment(note, start, end)]


@contextmanager
def _bounded_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("the formula is nested too deeply to export") from None
