"""The text that exported code carries: the reading of arguments, and two kinds of number."""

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

_WIDE_IN_PYTHON = """\
# A wide number is (m, e), meaning m * 2**e. It lets a polynomial of high degree exceed the range
# of floats on the way to a ratio that does not.
def _wide_number(m, e):
    m, shift = np.frexp(m)
    return m, np.where(m == 0, -(2**20), e + shift)


def _wide_value(x):
    return np.ldexp(*x)


def _wide_power(x, n):
    return _wide_number(x[0] ** n, x[1] * n)


def _wide_product(factors):
    m, e = 1.0, 0
    for x in factors:
        m, e = _wide_number(m * x[0], e + x[1])
    return m, e


def _wide_sum(terms):
    m, e = _wide_number(0.0, 0)
    for x in terms:
        top = np.maximum(e, x[1])
        m, e = _wide_number(np.ldexp(m, e - top) + np.ldexp(x[0], x[1] - top), top)
    return m, e


def _wide_polynomial(x, coefficients):
    total = _wide_number(0.0, 0)
    for c in coefficients:
        total = _wide_sum([_wide_product([total, x]), _wide_number(*c)])
    return total"""

_WIDE_IN_C = """\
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

_COMPLEX_IN_PYTHON = """\
# Rates may be complex, though the result is real.
def _cplx_number(x):
    return np.asarray(x, dtype=np.complex128)[()]


def _cplx_value(x):
    return x.real


def _cplx_sqrt(x):
    return np.sqrt(_cplx_number(x))


def _cplx_exp(x):
    return np.exp(x)


def _cplx_power(x, n):
    return x**n


def _cplx_product(factors):
    total = factors[0]
    for x in factors[1:]:
        total = total * x
    return total


def _cplx_sum(terms):
    return sum(terms)


def _cplx_roots(coefficients):
    # The method of Durand and Kerner, on coefficients from the constant up.
    *lower, leading = np.broadcast_arrays(*coefficients)
    lower, n = [c / leading for c in lower], len(lower)
    radius = 2 * np.max([abs(c) ** (1 / (n - k)) for k, c in enumerate(lower)], axis=0)
    roots = [radius * np.exp(1j * (0.7 + 2 * np.pi * k / n)) for k in range(n)]
    for _ in range(1000):
        done = True
        for k, z in enumerate(roots):
            value = size = others = 1
            for j in reversed(range(n)):
                value, size = value * z + lower[j], size * abs(z) + abs(lower[j])
                others = others if j == k else others * (z - roots[j])
            roots[k] = z - value / (others + (others == 0))
            done = done and not np.any(abs(value) > 1e-15 * n * size)
        if done:
            break
    return roots"""

_COMPLEX_IN_C = """\
/* Rates may be complex, though the result is real. C and C++ share no complex type. */
typedef struct { double re, im; } cplx;

static inline cplx cplx_number(double re)
{
    const cplx x = {re, 0.0};
    return x;
}

static inline double cplx_value(cplx x)
{
    return x.re;
}

static inline cplx cplx_sqrt(double x)
{
    const cplx root = {x < 0 ? 0.0 : sqrt(x), x < 0 ? sqrt(-x) : 0.0};
    return root;
}

static inline cplx cplx_exp(cplx x)
{
    const double size = exp(x.re);
    const cplx y = {size == 0 ? 0.0 : size * cos(x.im), size == 0 ? 0.0 : size * sin(x.im)};
    return y;
}

static inline cplx cplx_times(cplx x, cplx y)
{
    const cplx z = {x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
    return z;
}

static inline cplx cplx_power(cplx x, int n)
{
    const double size = hypot(x.re, x.im);
    const cplx inverse = {x.re / size / size, -x.im / size / size};
    cplx total = cplx_number(1.0);
    for (int i = 0; i < n || i < -n; i++)
        total = cplx_times(total, n < 0 ? inverse : x);
    return total;
}

static inline cplx cplx_product(int count, const cplx *factors)
{
    cplx total = factors[0];
    for (int i = 1; i < count; i++)
        total = cplx_times(total, factors[i]);
    return total;
}

static inline cplx cplx_sum(int count, const cplx *terms)
{
    cplx total = cplx_number(0.0);
    for (int i = 0; i < count; i++) {
        total.re += terms[i].re;
        total.im += terms[i].im;
    }
    return total;
}

/* The method of Durand and Kerner, on coefficients from the constant up. */
static inline void cplx_roots(int count, const double *c, cplx *roots)
{
    const int n = count - 1;
    double radius = 0.0;
    for (int k = 0; k < n; k++)
        radius = fmax(radius, 2 * pow(fabs(c[k] / c[n]), 1.0 / (n - k)));
    for (int k = 0; k < n; k++) {
        roots[k].re = radius * cos(0.7 + 6.283185307179586 * k / n);
        roots[k].im = radius * sin(0.7 + 6.283185307179586 * k / n);
    }
    for (int turn = 0, done = 0; turn < 1000 && !done; turn++) {
        done = 1;
        for (int k = 0; k < n; k++) {
            const cplx z = roots[k];
            cplx value = cplx_number(1.0), others = value;
            double size = 1.0;
            for (int j = n - 1; j >= 0; j--) {
                const cplx gap = {z.re - roots[j].re, z.im - roots[j].im};
                value = cplx_times(value, z);
                value.re += c[j] / c[n];
                size = size * hypot(z.re, z.im) + fabs(c[j] / c[n]);
                others = j == k ? others : cplx_times(others, gap);
            }
            done = done && !(hypot(value.re, value.im) > 1e-15 * n * size);
            if (others.re != 0 || others.im != 0)
                value = cplx_times(value, cplx_power(others, -1));
            roots[k].re -= value.re;
            roots[k].im -= value.im;
        }
    }
}"""

# The helpers for each kind of number
PYTHON = {"wide": _WIDE_IN_PYTHON, "cplx": _COMPLEX_IN_PYTHON}
C = {"wide": _WIDE_IN_C, "cplx": _COMPLEX_IN_C}
