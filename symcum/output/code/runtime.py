"""What exported code carries with it, as text: the reading of arguments, and wide numbers."""

ARGUMENTS = """\
_SCALARS = float, int, np.float64


def _evaluate(formula, arguments, in_floats, reach):
    # in_floats is the same formula, for single numbers from 1 / reach to reach.
    for x in arguments:
        if type(x) not in _SCALARS or not (1 / reach < abs(x) < reach or x == 0):
            return _on_arrays(formula, arguments)
    try:
        value = in_floats(*map(float, arguments))
    except ArithmeticError:
        value = np.nan
    return np.float64(value + 0.0) if abs(value) < np.inf else _on_arrays(formula, arguments)


def _on_arrays(formula, arguments, matrix=()):
    arrays = _paired(arguments)
    shape = np.broadcast_shapes(*(x.shape for x in arrays))
    if not any(map(np.ma.is_masked, arrays)):
        return formula(*map(_real, arrays)) + np.zeros(shape + matrix)
    kept = np.ones(shape, bool)
    for x in arrays:
        kept &= ~np.ma.getmaskarray(x)
    out = np.ma.array(np.full(shape + matrix, np.nan), mask=True)
    out[kept] = formula(*(_real(np.broadcast_to(x, shape)[kept]) for x in arrays))
    return out[()]


def _real(x):
    if x.dtype.kind in "cO":
        x = np.asarray(x, dtype=np.complex128)
        if np.any(abs(x.imag) > 0):
            raise ValueError("an argument is complex, and these functions take real numbers")
    return np.asarray(x.real, dtype=np.float64)


def _array(x):
    if isinstance(x, (list, tuple)) and np.ndim(x) > 1:  # its rows may have masks
        return np.ma.stack([_array(row) for row in x])
    return x if np.ma.isMaskedArray(x) else np.asarray(x)


def _paired(arguments):
    # Arrays that broadcast: xarray's by named dimension, and those of both it and pandas by label.
    named = [x.dims for x in arguments if hasattr(type(x), "dims")]
    dims = max(named, key=len, default=())
    if any(own != dims[len(dims) - len(own) :] for own in named):
        dims = tuple(dict.fromkeys(dim for own in named for dim in own))
    arrays, first = [], {}
    for x in arguments:
        array, axes, labels = _array(x), [], []
        if hasattr(type(x), "dims"):
            axes = [dims.index(dim) - len(dims) for dim in x.dims]
            labels = [getattr(x, "indexes", {}).get(dim) for dim in x.dims]
        elif hasattr(type(x), "iloc"):
            axes, labels = range(-x.ndim, 0), x.axes
            if len({index.name for index in labels} & set(dims)) == x.ndim:
                axes = [dims.index(index.name) - len(dims) for index in labels]
        for own, (axis, index) in enumerate(zip(axes, labels)):
            if index is not None and not index.equals(first.setdefault(axis, index)):
                array = array.take(_order(index, first[axis]), own)
        if axes:
            array = array[(np.newaxis,) * (-min(axes) - array.ndim)]
            array = np.moveaxis(array, range(-len(axes), 0), axes)
        arrays.append(array)
    return arrays


def _order(index, wanted):
    if len(index) == len(wanted) and index.is_unique and wanted.is_unique:
        order = index.get_indexer(wanted)
        if np.all(order >= 0):
            return order
    raise ValueError(
        "the labels of the arguments do not pair up; align them, or give plain arrays"
    )"""

PYTHON = """\
# A wide number is (m, e), meaning m * 2**e. It lets a polynomial of high degree exceed the range
# of floats on the way to a ratio that does not.
def _number(m, e):
    m, shift = np.frexp(m)
    return m, np.where(m == 0, -(2**20), e + shift)


def _value(x):
    return np.ldexp(*x)


def _power(x, n):
    return _number(x[0] ** n, x[1] * n)


def _product(factors):
    m, e = 1.0, 0
    for x in factors:
        m, e = _number(m * x[0], e + x[1])
    return m, e


def _sum(terms):
    m, e = _number(0.0, 0)
    for x in terms:
        top = np.maximum(e, x[1])
        m, e = _number(np.ldexp(m, e - top) + np.ldexp(x[0], x[1] - top), top)
    return m, e


def _polynomial(x, coefficients):
    total = _number(0.0, 0)
    for c in coefficients:
        total = _sum([_product([total, x]), _number(*c)])
    return total"""

C = """\
/* A wide number is m * 2^e. It lets a polynomial of high degree exceed the range of doubles on
   the way to a ratio that does not. */
typedef struct { double m; int e; } wide;

static inline wide wide_number(double m, int e)
{
    int shift = 0;
    wide x;
    x.m = frexp(m, &shift);
    x.e = m == 0 ? -(1 << 20) : isfinite(m) ? e + shift : 0;
    return x;
}

static inline double wide_value(wide x)
{
    return ldexp(x.m, x.e);
}

static inline wide wide_power(wide x, int n)
{
    return wide_number(pow(x.m, n), x.e * n);
}

static inline wide wide_product(int count, const wide *factors)
{
    wide x = {1.0, 0};
    for (int i = 0; i < count; i++)
        x = wide_number(x.m * factors[i].m, x.e + factors[i].e);
    return x;
}

static inline wide wide_sum(int count, const wide *terms)
{
    wide x = wide_number(0.0, 0);
    for (int i = 0; i < count; i++) {
        int top = x.e > terms[i].e ? x.e : terms[i].e;
        x = wide_number(ldexp(x.m, x.e - top) + ldexp(terms[i].m, terms[i].e - top), top);
    }
    return x;
}

static inline wide wide_polynomial(wide x, int count, const wide *coefficients)
{
    wide total = wide_number(0.0, 0);
    for (int i = 0; i < count; i++) {
        const wide terms[] = {
            wide_number(total.m * x.m, total.e + x.e),
            wide_number(coefficients[i].m, coefficients[i].e)};
        total = wide_sum(2, terms);
    }
    return total;
}"""
