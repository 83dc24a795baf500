"""`symcum solve`."""

import numpy as np
import pytest

import symcum as sc


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "solve --alpha 5 --beta 0.1 --initial stationary --times 0:0.3:4 "
            "--epoch 0.1:relative-size=0.05,alpha=-1 --epoch inf",
            lambda: sc.solve(
                [
                    (0.1, sc.wright_fisher(-1, 0.1, relative_size=0.05)),
                    (np.inf, sc.wright_fisher(5, 0.1)),
                ],
                [0, 0.1, 0.2, 0.3],
                initial=sc.wright_fisher(5, 0.1),
            ),
        ),
        (
            "solve --drift 's p(1-p)' --set s=1 --initial .5 --times 2 --epoch 1 --epoch 1:s=2 "
            "--epoch 1:drift=-p",
            lambda: sc.solve(
                [(1, sc.Model("p(1-p)")), (1, sc.Model("2p(1-p)")), (1, sc.Model("-p"))],
                2,
                initial=0.5,
            ),
        ),
    ],
)
def test_the_command_is_its_library_call(saved, line, expected):
    assert saved(line) == expected()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --times 1", "--alpha ... --beta ..."),
        ("solve --alpha 1 --beta 1 --times -1", "negative"),
        ("solve --alpha 1 --beta 1 --times 2 --epoch 1", "past the end"),
    ],
)
def test_bad_input_names_the_cause(refusal, line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "--system two-loci --alpha 0 --beta 0.1 --recombination 1 --of p --of D "
            "--initial p=0.5,q=0.5,D=0.1",
            lambda: sc.solve(
                sc.two_loci(0, 0.1, 1), 1, of=["p", "D"], initial={"p": 0.5, "q": 0.5, "D": 0.1}
            ),
        ),
        (
            "--system islands --alpha 1,-1 --beta 0.1 --at m=1,2 --initial stationary "
            "--epoch 1:alpha=0,2",
            lambda: sc.solve(
                [(1, sc.islands(2, [0, 2], 0.1))],
                1,
                initial=sc.islands(2, [1, -1], 0.1),
                parameters={"m": [1, 2]},
            ),
        ),
        (
            "--alpha 1 --beta 0 --of p^2 --initial p=0.3",
            lambda: sc.solve(sc.wright_fisher(1, 0), 1, of="p^2", initial=0.3),
        ),
    ],
)
def test_the_means_of_statistics(saved, line, expected):
    assert saved(f"solve {line} --times 1") == expected()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--initial p=0.5,q=0.5,D=0.3", "is impossible"),
        ("--initial 0.5", "--initial names the variables"),
        ("--cumulants 2", "--cumulants is for the cumulants of one locus"),
        ("--sample-size 5", "--sample-size is for the cumulants of one locus"),
    ],
)
def test_what_a_system_refuses(refusal, line, message):
    system = "--system two-loci --alpha 1 --beta 0 --recombination 1"
    assert message in refusal(f"solve {system} --times 1 {line}")


def test_a_ratio_to_a_tolerance(saved):
    system = "--system two-loci --alpha 0 --beta 1e-9 --recombination 1"
    found = saved(f'solve {system} --times inf --of "D^2" --over "p(1-p)q(1-q)" --tolerance 1e-6')
    assert (found.means.item(), found.tolerance) == (pytest.approx(3 / 13), 1e-6)


def test_a_mainland_and_an_island(saved, tmp_path):
    system = sc.islands(2, [0, 1], 0, [[0, 0], [2, 0]], relative_size=["inf", 1])
    sc.save(system, path := tmp_path / "mainland.json")
    found = saved(f"solve --system {path.as_posix()} --times inf --of p2 --initial p1=0.25")
    assert found.means.item() == pytest.approx(0.337150706045, abs=1e-11)
