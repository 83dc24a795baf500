from dataclasses import replace

import pytest
import sympy as sp

import symcum as sc
from symcum import alpha, beta, limits, p
from symcum.exact import proofs
from symcum.exact.conjecture import Sides, exact
from symcum.exact.theorems import ARGUMENTS, Argument, y

# One changed term for each statement.
CHANGES = {
    "k_recursion": ("- (l-1)", "+ (l-1)"),
    "m_recursion": ("/l", "/(l+1)"),
    "km_inverse": ("delta(n,m)", "delta(n,m+1)"),
    "mk_inverse": ("n, 1, k", "n, 2, k"),
    "shifted_binomial": ("binomial(n-1,", "binomial(n,"),
    "weighted_binomial": (" + delta(n,m-1)", ""),
    "evolution": ("m, 1, n", "m, 2, n"),
    "k_stirling": ("factorial(l-1)", "factorial(l)"),
    "m_stirling": ("stirling1", "stirling2"),
    "stationary_moments": ("4*beta", "2*beta"),
}
BY_FUNCTIONS = [name for name, argument in ARGUMENTS.items() if isinstance(argument, Argument)]


def alone(name, **changes):
    """The steps of one argument, changed, without those of the identities that it uses."""
    return proofs.steps(replace(ARGUMENTS[name], uses=(), **changes))


def test_identities_is_a_read_only_mapping():
    assert list(sc.identities) == list(CHANGES)
    with pytest.raises(TypeError):
        sc.identities["mine"] = sc.Identity("n = n")


@pytest.mark.parametrize("name", CHANGES)
def test_each_identity_holds_and_is_proved(name):
    verdict, proof = sc.identities[name].check(), sc.identities[name].prove()
    assert verdict.holds
    assert verdict.cases == (30 if ARGUMENTS[name].symbols else 900)
    assert proof
    assert proof.holds is True
    assert any(step.sides for step in proof.steps)


def test_a_proof_includes_what_it_rests_on():
    lemma, theorem = (sc.identities[name].prove() for name in ("k_recursion", "m_recursion"))
    assert theorem.steps[: len(lemma.steps)] == lemma.steps


@pytest.mark.parametrize("name", CHANGES)
def test_a_changed_statement_fails_its_check_and_its_proof(name):
    identity = sc.identities[name]
    text = identity.text.replace(*CHANGES[name])
    assert not Sides(text, ARGUMENTS[name].symbols).verdict(identity, 6)
    assert not proofs.Proof(identity, tuple(alone(name, text=text)))


@pytest.mark.parametrize("name", BY_FUNCTIONS)
def test_a_changed_term_of_any_equation_is_not_decided(name):
    argument = ARGUMENTS[name]
    for equation in (*argument.lemmas, argument.equation):
        term = sp.Add.make_args(equation.right)[0] or 1
        assert not proofs._decided(equation._replace(right=equation.right + term))


def test_a_change_beyond_the_tied_rows_is_caught_by_the_equation():
    equation = ARGUMENTS["k_recursion"].equation
    steps = alone("k_recursion", equation=equation._replace(right=equation.right + y**40))
    assert [step.holds for step in steps] == [False, True]


@pytest.mark.parametrize("name", BY_FUNCTIONS)
def test_a_true_equation_about_something_else_proves_nothing(name):
    claim, left, right = equation = ARGUMENTS[name].equation
    assert not proofs._tied(
        replace(ARGUMENTS[name], equation=equation._make((claim, 2 * left, 2 * right)))
    )


@pytest.mark.parametrize("name", BY_FUNCTIONS)
def test_later_coefficients_are_the_statements_two_sides(name):
    argument, row = ARGUMENTS[name], 7
    sides = Sides(argument.text, argument.symbols)
    for side, function in enumerate(argument.equation[1:]):
        total = sum(
            exact(sides.at({argument.rows: row, argument.columns: j})[side]) * argument.weight(j)
            for j in (range(1, 12) if argument.columns else [1])
        )
        assert total != 0
        assert sp.cancel(argument.row(proofs.written_out(function), row) - total) == 0


@pytest.mark.parametrize(
    "text",
    [
        "K(n,l) = 2*(-1)^(l-1)*factorial(l-1)*stirling2(n,l)",  # only the first row is wrong
        "K(n,l) = (-1)^(l-1)*factorial(l-1)*stirling2(n,l) + delta(n,50)",
        "K(n,l) = (-1)^(l-1)*factorial(l-1)*stirling2(n,l) + delta(l,50)",
    ],
)
def test_an_induction_needs_its_base_and_every_step(text):
    assert not all(alone("k_stirling", text=text))


def test_the_evolution_identity_is_about_the_derived_equations():
    system = sc.equations(sc.wright_fisher(), 6)
    at_one_locus = {k: sc.cumulant_polynomial(n) for n, k in enumerate(system.variables, 1)}
    sides = Sides(sc.identities["evolution"].text, ("alpha", "beta", "p"))
    for n, side in enumerate(system.rhs, 1):
        assert exact(sides.at({"n": n})[1]) == sp.expand(side.xreplace(at_one_locus))


def test_the_stationary_identity_is_about_the_papers_recursion():
    sides = Sides(sc.identities["stationary_moments"].text, ("alpha", "beta", "p"))
    for n in range(2, 7):
        right = (2 - n + 2 * alpha - 4 * beta) * p ** (n - 1) - (2 - n - 2 * beta) * p ** (n - 2)
        expected = sp.expand((n - 1) * (right - 2 * alpha * p**n) / 2)
        assert exact(sides.at({"n": n - 1})[0]) == expected


def test_the_limit_is_limited():
    with pytest.raises(sc.InputError, match="limit must be"):
        sc.identities["k_recursion"].check(limit=limits.THEOREM_INDEX + 1)
    assert sc.identities["k_recursion"].check(limit=200).cases == 40_000


def test_another_claim_cannot_borrow_a_proof():
    with pytest.raises(sc.InputError, match="not the paper's"):
        replace(sc.identities["k_recursion"], text="1 = 2")
    assert not hasattr(sc.Identity("n = n"), "prove")
