"""The arithmetic of wide numbers, as text: exported code that needs it carries its own copy."""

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
        wide c = wide_number(coefficients[i].m, coefficients[i].e);
        total = wide_sum(2, (wide[]){wide_product(2, (wide[]){total, x}), c});
    }
    return total;
}"""
