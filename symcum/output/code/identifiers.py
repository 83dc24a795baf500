"""Names as identifiers, and notes as comments, in the languages of exported code."""

import builtins
import keyword
import re
import textwrap
from collections.abc import Callable, Iterable

import sympy as sp

from symcum.errors import InputError, brief
from symcum.output.formats import CODE

WIDTH = 100

# A backslash can continue a line of C, and SymPy reads Mathematica's strings before its comments.
_HARMLESS = str.maketrans({"\\": "%", '"': "'"})
_C_WORDS = re.compile(
    # Keywords to C23, and the macros that compilers and <math.h> define in lower case
    "alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else"
    "|enum|extern|false|float|for|goto|if|inline|int|long|main|nullptr|register|restrict|return"
    "|short|signed|sizeof|static|static_assert|struct|switch|thread_local|true|typedef|typeof"
    "|typeof_unqual|union|unsigned|void|volatile|while|linux|unix|i386|sun|errno|complex"
    "|math_errhandling|signgam|signbit|fpclassify|float_t|double_t"
    "|is(finite|inf|nan|normal|unordered|(greater|less)(equal)?|lessgreater)[fl]?"
    # Those of C++, which may include a header
    "|and|and_eq|bitand|bitor|catch|char(8|16|32)_t|class|compl|concept|const(eval|init|_cast)"
    "|co_(await|return|yield)|decltype|delete|(dynamic|reinterpret|static)_cast|explicit|export"
    "|friend|mutable|namespace|new|noexcept|not|not_eq|operator|or|or_eq|private|protected|public"
    "|requires|std|template|this|throw|try|typeid|typename|using|virtual|wchar_t|xor|xor_eq"
    # The functions of <math.h>
    "|(a?(sin|cos|tan)h?|atan2|cbrt|ceil|copysign|erfc?|exp(2|10|m1)?|fabs|fdim|floor|fma|fmax"
    "|fmin|fmod|frexp|[lt]?gamma|hypot|ilogb|[jy][01n]|ldexp|l{0,2}(rint|round)|log(2|10|1p|b)?"
    "|modf|nan|nearbyint|nextafter|nexttoward|pow|remainder|remquo|scalbl?n|sqrt|trunc)[fl]?"
    # Its other macros, and the exported code's own names
    "|(M|FP|MATH|HUGE)_[A-Z0-9_]*[A-Za-z0-9]|INFINITY|NAN|NULL|out|(wide|cplx)(_[a-z]+)?"
)
# A platform's headers may have further macros of these shapes.
_MAYBE_MACROS = re.compile("is[a-z]+|[A-Z][A-Z0-9_]*_[A-Z]\\w*(?<!_)|[A-Z]{2}[A-Z0-9]+")


def distinct(names: Iterable[str], safe: Callable[[str], str]) -> list[str]:
    """A different identifier for each name. Names that are safe as they stand are kept."""
    names = list(names)
    kept = {name for name in names if safe(name) == name}
    chosen: list[str] = []
    taken: set[str] = set()
    for name in names:
        identifier, copy = safe(name), 1
        while identifier in taken or (identifier in kept and identifier != name):
            copy += 1
            identifier = safe(f"{safe(name)}{copy}")
        chosen.append(identifier)
        taken.add(identifier)
    return chosen


def chosen_name(name: object, format: str) -> str:
    """A name that a user gives to exported functions, if the format can take it.

    It is refused rather than respelled, since a call of `exp` would then run another function.
    """
    if format not in CODE:
        raise InputError(f"a name is for the functions in {', '.join(CODE)}; this is {format}")
    if not (isinstance(name, str) and re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name)):
        raise InputError(f"a name is a letter and then letters, digits or _, not {brief(name)}")
    taken = {"python": python_function(name) != name, "c": _C_WORDS.fullmatch(name)}
    if taken.get(format):
        raise InputError(f"the name {name} has a meaning in {format} already; choose another")
    return name


def python_name(name: str) -> str:
    name = word(name)
    return f"{name}_" if keyword.iskeyword(name) or name == "np" else name


def python_function(name: str) -> str:
    """A name for a function, which avoids the built-in names that the module itself uses."""
    name = python_name(name)
    return f"{name}_" if hasattr(builtins, name) else name


def c_name(name: str) -> str:
    name = word(name)
    return f"{name}_" if _C_WORDS.fullmatch(name) or _MAYBE_MACROS.fullmatch(name) else name


def mathematica_function(name: str) -> str:
    """A name with no underscore, which would make a pattern, and that cannot be built in."""
    name = _camel(name)
    free = name[0].islower() or re.fullmatch("[A-Z][0-9]+|[^CDEIKNO]", name)
    return name if free else f"f{name}"


def mathematica_argument(name: str) -> str:
    """A name for an argument, other than those, such as beta, that SymPy would misread."""
    name = _camel(name)
    known = keyword.iskeyword(name) or hasattr(sp, name) or hasattr(builtins, name)
    return f"arg{name[0].upper()}{name[1:]}" if known or name[0].isupper() else name


def comment(text: str, start: str = "", end: str = "") -> list[str]:
    """Lines of comment that nothing in `text` can close, continue or turn into a directive."""
    text = " ".join(text.split()).encode("unicode_escape").decode("ascii")
    text = re.sub(r"[/(](?=\*)|\*(?=[/)])|\?(?=\?)", r"\g<0> ", text)
    lines = textwrap.wrap(text.translate(_HARMLESS), WIDTH - len(start) - len(end))
    return [f"{start}{line}{end}" for line in lines]


def word(name: str) -> str:
    """A name in letters, digits and underscores, which starts with a letter."""
    plain = re.sub("[^A-Za-z0-9_]+", "_", name)
    return plain if plain[:1].isalpha() else f"x{plain}"


def _camel(name: str) -> str:
    first, *others = word(name).split("_")
    return first + "".join(part[:1].upper() + part[1:] for part in others)
