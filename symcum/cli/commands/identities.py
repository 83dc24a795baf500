"""`symcum identities`."""

import click

import symcum as sc
from symcum.cli import options
from symcum.cli.destination import Destination
from symcum.cli.options import command, examples, option
from symcum.errors import InputError


@command(
    epilog=examples(
        "identities",
        "identities evolution --prove",
        'identities "K(n,2) = 1 - 2^(n-1)" --limit 200',
    ),
    context_settings={"ignore_unknown_options": True},  # a claim may start with a minus
)
@click.argument("claims", metavar="[CLAIM|NAME]...", nargs=-1)
@option("--limit", type=int, default=30, help="Check every free index from 1 to this.")
@option("--prove", is_flag=True, help="Prove the paper's identities for all indices.")
@options.table_output  # the paper's identities hold sums, which code cannot
def identities(claims: tuple[str, ...], limit: int, prove: bool, destination: Destination) -> int:
    """Check or prove the paper's identities, or check a claim of your own."""
    if prove:
        theorems = [*map(_theorem, claims or sc.identities)]
        return _report([theorem.prove() for theorem in theorems], destination)
    chosen = [*map(_identity, claims or sc.identities)]
    return _report([identity.check(limit) for identity in chosen], destination)


def _identity(claim: str) -> "sc.Identity":
    return _theorem(claim) if claim.isidentifier() or claim.startswith("--") else sc.Identity(claim)


def _theorem(name: str) -> "sc.Theorem":
    if name in sc.identities:
        return sc.identities[name]
    if name.startswith("--"):
        raise click.NoSuchOption(name.partition("=")[0])
    if name.isidentifier():
        raise InputError(f"the paper's identities are {', '.join(sc.identities)}; not {name}")
    raise InputError("only the paper's identities have proofs; check yours with --limit")


def _report(verdicts: "list[sc.Verdict] | list[sc.Proof]", destination: Destination) -> int:
    destination.write(verdicts[0] if len(verdicts) == 1 else verdicts)
    return 0 if all(verdicts) else 1
