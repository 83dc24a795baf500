"""Names as identifiers, and notes as comments, in the languages of exported code."""

import builtins
import keyword
import re
import textwrap
from collections.abc import Callable, Iterable

import sympy as sp

WIDTH = 100

# A backslash can continue a line of C, and SymPy reads Mathematica's strings before its comments.
_HARMLESS = str.maketrans({"\\": "%", '"': "'"})
_C_WORDS = re.compile(
    # Keywords to C23, and the macros that compilers and <math.h> define in lower case
    "alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else"
    "|enum|extern|false|float|for|goto|if|inline|int|long|main|nullptr|register|restrict|return"
    "|short|signed|sizeof|static|static_assert|struct|switch|thread_local|true|typedef|typeof"
    "|typeof_unqual|union|unsigned|void|volatile|while|linux|unix|i386|sun|errno|complex"
    "|math_errhandling|signgam|signbit|fpclassify|is[a-z]+|float_t|double_t"
    # Those of C++, which may include a header
    "|and|and_eq|bitand|bitor|catch|char(8|16|32)_t|class|compl|concept|const(eval|init|_cast)"
    "|co_(await|return|yield)|decltype|delete|(dynamic|reinterpret|static)_cast|explicit|export"
    "|friend|mutable|namespace|new|noexcept|not|not_eq|operator|or|or_eq|private|protected|public"
    "|requires|std|template|this|throw|try|typeid|typename|using|virtual|wchar_t|xor|xor_eq"
    # The functions of <math.h>
    "|(a?(sin|cos|tan)h?|atan2|cbrt|ceil|copysign|erfc?|exp(2|10|m1)?|fabs|fdim|floor|fma|fmax"
    "|fmin|fmod|frexp|[lt]?gamma|hypot|ilogb|[jy][01n]|ldexp|l{0,2}(rint|round)|log(2|10|1p|b)?"
    "|modf|nan|nearbyint|nextafter|nexttoward|pow|remainder|remquo|scalbl?n|sqrt|trunc)[fl]?"
    # Its other macros are in capitals, and the exported code has names of its own
    "|[A-Z][A-Z0-9_]*_[A-Z]\\w*(?<!_)|[A-Z]{2}[A-Z0-9]+|out|(wide|cplx)(_[a-z]+)?"
)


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


def python_name(name: str) -> str:
    name = _word(name)
    return f"{name}_" if keyword.iskeyword(name) or name == "np" else name


def python_function(name: str) -> str:
    """A name for a function, which avoids the built-in names that the module itself uses."""
    name = python_name(name)
    return f"{name}_" if hasattr(builtins, name) else name


def c_name(name: str) -> str:
    name = _word(name)
    return f"{name}_" if _C_WORDS.fullmatch(name) else name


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


def _word(name: str) -> str:
    word = re.sub("[^A-Za-z0-9_]+", "_", name)
    return word if word[:1].isalpha() else f"x{word}"


def _camel(name: str) -> str:
    first, *others = _word(name).split("_")
    return first + "".join(part[:1].upper() + part[1:] for part in others)
