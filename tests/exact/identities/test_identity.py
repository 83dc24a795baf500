import pickle
from itertools import product

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symcum as sc
from symcum import limits
from symcum.exact.identities import arithmetic, evaluation, identity
from tests.refusals import answered, answers_at_least

INVERSE = "sum(K(n,l)*M(l,m), l, 1, n) = delta(n,m)"


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        (INVERSE, 144),
        ("K(n,2) = 1 - 2^(n-1)", 12),
        ("K(3,2) == −3", 1),
        ("K(n,0) + K(n,n+1) + M(-n,1) = 0", 12),
        ("sum(l, l, 1, l) = l(l+1)/2", 12),
        ("sum(sum(l, l, 1, l), l, 1, n) = binomial(n+2, 3)", 12),
        ("sum(1/0^l, l, n+3, n) = 0", 12),
        ("sum(l m, l, m, n+m) = m(n+1)(n + 2m)/2", 144),
        ("sum(binomial(a,j) binomial(b,c-j), j, 0, c) = binomial(a+b,c)", 1728),
        ("binomial(-n,k) = (-1)^k binomial(n+k-1,k)", 144),
        ("binomial(-1/2,n) = binomial(2n,n)/(-4)^n", 12),
        ("sum(stirling1(n,k), k, 0, n) = factorial(n)", 12),
        ("sum(stirling2(n-1,k) factorial(k) binomial(x,k), k, 0, n) = x^(n-1)", 144),
        ("(-1)^(10^900 n) = (n-n)^0", 12),
        ("0.1 n = n/10", 12),
    ],
)
def test_true_claims_hold_in_every_case(text, cases):
    verdict = sc.Identity(text).check(limit=12)
    assert verdict
    assert (verdict.holds, verdict.cases, verdict.counterexample) == (True, cases, None)


@pytest.mark.parametrize(
    ("text", "counterexample"),
    [
        ("K(n,2) = 1 - 2^(n-1) + delta(n,30)", {"n": 30}),
        ("delta(n,3) = 0 m", {"m": 1, "n": 3}),
        ("delta(n,1) delta(m,4) + delta(n,3) delta(m,3) = 0", {"m": 3, "n": 3}),
        ("delta(a + N, 3) = 0", {"a": 1, "N": 2}),
        ("n + 1/10^100 = n", {"n": 1}),
        ("2^(2^n) = n", {"n": 1}),  # although its last cases are too large
        ("1 = 2", {}),
    ],
)
def test_false_claims_give_the_least_counterexample(text, counterexample):
    verdict = sc.Identity(text).check()
    assert not verdict
    assert (verdict.holds, verdict.counterexample) == (False, counterexample)


def test_cases_come_by_largest_index_and_then_alphabetically():
    expected = sorted(product(range(1, 5), repeat=3), key=lambda case: (max(case), case))
    assert list(identity._cases(3, 4)) == expected


def test_forgetting_columns_changes_nothing(monkeypatch):
    monkeypatch.setattr(evaluation, "_KEPT_BITS", 20_000)
    assert sc.Identity(INVERSE).check(limit=10).cases == 100


@pytest.mark.parametrize(
    "side",
    [
        "1/(n-3)",
        "(n-3)^(-1)",
        "factorial(2-n)",
        "K(1 + delta(n,3)/2, 1)",
        "2^(delta(n,3)/2)",
        "stirling2(2-n,1)",
        "sum(1, l, 1, delta(n,3)/2)",
    ],
)
def test_an_undefined_case_is_named(side):
    with pytest.raises(sc.InputError, match="undefined at n = 3"):
        sc.Identity(f"0*({side}) = 0").check()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "is text"),
        ("", "empty"),
        ("K(n,1)", "two sides"),
        ("n = n = n", "not expected"),
        ("K(n) = 1", r"write K\(n, l\)"),
        ("sum(l, 1, 1, n) = 1", "write sum"),
        ("sum(l) = 1", "write sum"),
        ("fibonacci(n) = n", "no function 'fibonacci'"),
        ("k(n,l) = 1", "no function 'k'"),
        ("Sum(K(n,l), l, 1, n) = 0", "no function 'Sum'"),
        ("nm = n m", "ambiguous"),
        ("1/2n = n", "ambiguous"),
        ("1/0 = n", "division by zero"),
        ("9^9^9^9 = n", "digits"),
        ("K(3,2)^9^9^9 = n", "digits"),
        ('__import__("os") = 1', "no meaning"),
    ],
)
def test_bad_text_is_refused(text, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.Identity(text)


@pytest.mark.parametrize(
    ("text", "limit", "cause"),
    [
        ("n = n", 0, "limit must be"),
        ("n = n", 2.5, "limit must be"),
        ("n = n", limits.IDENTITY_CASES + 1, "limit must be"),
        ("a + b + c + d + e = 1", 30, "lower limit to 25"),
        ("2^(2^n) = 2^(2^n)", 30, "digits"),
        ("(2n)^(10^9) = 1", 30, "digits"),
        ("0 factorial(factorial(n)) = 0", 30, "digits"),
        ("0 binomial(10^n, 10^n/2) = 0", 30, "digits"),
        ("M(100n, 1) = 1", 30, "row 3000"),
        ("sum(l, l, 1, 10^9) = n", 30, "one case takes"),
        ("sum(sum(sum(a b c, a, 1, 999), b, 1, 999), c, 1, 999) = n", 30, "one case takes"),
        ("sum(1/l^50, l, 1, 10^4) = n", 30, "too large"),
        (INVERSE, 1000, "would take more"),
    ],
)
def test_checks_that_are_empty_or_too_large_are_refused(text, limit, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.Identity(text).check(limit=limit)


@pytest.mark.parametrize(
    ("side", "cause"),
    [
        ("sum(M(l,1), l, 1, 2000n)", "row 8000"),
        ("sum(K(2l,l), l, 1, 2000n)", "row 16000"),
        ("sum(sum(M(l,j), j, 1, l), l, 1, 2000n)", "row 8000"),
        ("sum(sum(K(l,j), j, 1, l), l, 201, 100n)", "one case takes"),
        ("sum(M(l,1), l, 1, 2000 - 400n)", "at n = 1: M is asked for row 1600"),
        ("sum(M(l,1), l, 1, 300 + 300(n-m))", "at m = 1, n = 4: M is asked for row 1200"),
        ("M(300,2) + K(2000,n)", "row 2000"),
        ("K(300,2) + factorial(10^5 n)", "digits"),
        ("M(300,2) + sum(stirling1(l,1), l, 1, 2000n)", "row 8000"),
        ("M(300,2) + sum(stirling2(l,1), l, 1, 2000n)", "row 8000"),
    ],
)
def test_a_refusal_comes_before_any_late_row_is_built(side, cause, monkeypatch):
    def early(row):
        return lambda i: row(i) if i <= 200 else pytest.fail(f"row {i} was built")

    for name in "k_row", "m_row":
        monkeypatch.setattr(arithmetic, name, early(getattr(arithmetic, name)))
    with pytest.raises(sc.InputError, match=cause):
        sc.Identity(f"{side} = 0").check(4)


def test_a_rehearsal_has_the_true_values():
    rehearsal = arithmetic.Rehearsal()
    for i, j in product((25, 0, 1, 2, 7), range(27)):
        assert identity.operand_expression(rehearsal.K(i, j)) == sc.k_coefficient(i, j)
        assert identity.operand_expression(rehearsal.M(i, j)) == sc.m_coefficient(i, j)


@pytest.mark.parametrize("name", ["weighted_binomial", "mk_inverse", "m_stirling"])
def test_the_papers_identities_may_be_typed_and_checked_to_200(name):
    assert identity._rehearsed_refusal(sc.identities[name].text, 200, 200**2) is None


def test_identities_and_verdicts_pickle():
    verdict = sc.Identity("K(n,l) = M(n,l)").check()
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert verdict.sides == (-3, sp.Rational(-3, 2))


def trees(leaves, forms):
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: st.builds(str.format, st.sampled_from(forms), inner, inner),
        max_leaves=6,
    )


@settings(max_examples=60)
@given(
    trees(
        ["n", "m", "l", "2", "(-1/3)"],
        [
            "({} + {})",
            "({} - {})",
            "({} * {})",
            "({})**2",
            "sum({}*{}, l, m, n)",
            "sum({}, m, 0, 2)",
        ],
    )
)
def test_values_agree_with_plain_loops(text):
    def value(node, at):
        if node.kind in ("name", "number"):
            return at.get(node.value, node.value)
        if node.kind == "call":
            term, index, first, last = node.children
            span = range(int(value(first, at)), int(value(last, at)) + 1)
            return sum(value(term, {**at, index.value: j}) for j in span)
        parts = [value(child, at) for child in node.children]
        if node.kind == "inverse":
            return 1 / parts[0]
        if node.kind == "power":
            return parts[0] ** parts[1]
        return {"sum": sum(parts), "product": sp.prod(parts), "negative": -parts[0]}[node.kind]

    claim = f"{text} = l m n"
    sides, tree = identity.Sides(claim), identity.statement.read(claim)[0]
    for case in product((1, 3, 2), repeat=3):
        at = dict(zip("lmn", case, strict=True))
        assert identity.operand_expression(sides.at(at)[0]) == value(tree, at)


WILD = trees(
    ["n", "m", "l", "0", "1", "7", "(-2)", "0.5", "10^9", "1e999"],
    [
        *("({} + {})", "({} - {})", "({})({})", "({})/({})", "({})^({})", "-{}", "factorial({})"),
        *(f"{name}({{}}, {{}})" for name in ("K", "M", "binomial", "delta")),
        *("stirling1({}, {})", "stirling2({}, {})", "sum({}, l, 1, {})", "sum({}, n, {}, m)"),
    ],
)
SOUP = st.lists(st.sampled_from([*"nmK()(),=^/-+ 2.!", "sum(", "delta", "α", "²"])).map("".join)


@answers_at_least(30)
@settings(max_examples=300)
@given(
    st.one_of(WILD.map(lambda side: f"{side} = {side}"), WILD.map("{} = n".format), SOUP, st.text())
)
def test_any_text_gives_a_verdict_or_an_input_error(text):
    try:
        verdict = sc.Identity(text).check(limit=4)
    except sc.InputError:
        return
    left, right = (side.strip(" =") for side in text.split("=", 1))
    assert verdict.holds or left != right
    assert repr(verdict)
    answered()
