"""What each command's help offers is what the command takes."""

import re

import pytest

from symcum.cli import program
from symcum.output.formats import FORMATS

POPULATION = "--alpha 0 --beta 1 --times 1 -N 10 -L 4 --replicates 3 --seed 1"
QUICK = {
    "solve": "--alpha 0 --beta 1 --times 1",
    "eigenvalues": "--alpha 0 --beta 1",
    "frequency-spectrum": "--alpha 0 --sample-size 3",
    "simulate": POPULATION,
    "check": POPULATION,
    "series": "--order 1",
    "expectation": "--alpha 0 --of p",
    "moments": "--alpha 0",
    "equations": "-n 1",
    "coefficients": "-n 1",
    "fixation": "--order 1",
}


@pytest.mark.parametrize("name", QUICK)
def test_the_formats_listed_are_those_that_work(run, capsys, name):
    text = " ".join(run(f"{name} --help").out.split())
    listed = re.search(r"--format \[(.*?)\]", text)[1].split("|")
    for format in {*FORMATS, *listed}:
        run(f"{name} {QUICK[name]} --format {format}", status=0 if format in listed else 2)
    if "--alpha" in text:
        assert ("stays a symbol" in text) == ("python" in listed) != ("needs a number" in text)


def test_options_are_under_headings(run):
    sections = dict(re.findall(r"^(\w[^\n]*):\n(.*?)\n\n", run("solve --help").out, re.M | re.S))
    assert "--times LIST In N generations" in " ".join(sections["Times and start"].split())
    assert "--alpha" in sections["Model and parameters"]
    assert "--migration" in sections["Several loci, demes or alleles"]
    assert "--plot" in sections["Output"]


def test_traits_are_offered_only_where_they_are_taken(run):
    for name in "solve", "eigenvalues", "eliminate", "expectation", "simulate":
        text = run(f"{name} --help").out
        assert ("--effects" in text) == ("linked-" in text) == (name in ("expectation", "simulate"))


def test_the_program_lists_every_command(run):
    assert {*re.findall(r"^  ([a-z-]+)  ", run("--help").out, re.M)} >= {*program.commands}
