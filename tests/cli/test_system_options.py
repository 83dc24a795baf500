"""From --system and its options to a System, or to epochs."""

import pytest

import symcum as sc
from symcum import limits
from symcum.cli.model_options import ModelOptions

BANK = 'relative_size.y = inf\n[drift]\nx = "alpha x(1-x) + c(y-x)"\ny = "c(x-y)"\n'


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            "two-loci --alpha 1 --alpha-2 a --beta-2 0 --epistasis 2 --recombination 3",
            lambda: sc.two_loci(1, "beta", 3, alpha_2="a", beta_2=0, epistasis=2),
        ),
        (
            "islands --alpha 4,-2 --migration '0,1; 2,0' --relative-size 1,inf --set beta=1/3",
            lambda: sc.islands(2, [4, -2], "1/3", [[0, 1], [2, 0]], relative_size=[1, "inf"]),
        ),
        ("islands --alpha alpha,0 --set alpha=2", lambda: sc.islands(alpha=[2, 0])),
        ("Islands --count 3 --alpha [1,2,3]", lambda: sc.islands(3, [1, 2, 3])),
        ("islands --islands 3 --alpha 1,2,3", lambda: sc.islands(3, [1, 2, 3])),
        (
            "multilocus --loci 3 --alpha 1,0,a --recombination R1,R2 --selfing 0.5 --beta-back 0",
            lambda: sc.multilocus(3, [1, 0, "a"], "beta", ["R1", "R2"], selfing=0.5, beta_back=0),
        ),
        (
            "multilocus --fitness 'e x1 y1' --dominance 0,1 --demes 2 --migration '0,1;m,0'",
            lambda: sc.subdivide(
                [sc.multilocus(fitness="e x1 y1", dominance=[0, 1])] * 2, [[0, 1], ["m", 0]]
            ),
        ),
        ("two-loci --demes 2 --set m=3", lambda: sc.subdivide([sc.two_loci()] * 2, 3)),
        ("alleles --alleles 4", lambda: sc.alleles(4)),
        (
            "alleles --count 2 --beta [[0,u],[v,0]]",
            lambda: sc.alleles(2, beta=[[0, "u"], ["v", 0]]),
        ),
    ],
)
def test_a_preset_takes_its_arguments_as_options(saved, options, expected):
    assert saved(f"moments --no-close --system {options}").model == expected()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_toml_or_saved_json_whatever_its_name(saved, tmp_path, encoding):
    bank = sc.System({"x": "2x(1-x) + c(y-x)", "y": "c(x-y)"}, relative_size={"y": "inf"})
    (tmp_path / "a.txt").write_text(f"```toml\n{BANK}```\n", encoding)
    (tmp_path / "b.txt").write_text(sc.export(bank, "json"), encoding)
    assert saved("moments --no-close --system a.txt --alpha 2").model == bank
    assert saved("moments --no-close --system b.txt").model == bank


def test_a_faulty_file_is_named_with_its_fault(run, tmp_path, monkeypatch):
    (tmp_path / "bank.toml").write_text(BANK)
    (tmp_path / "bad.toml").write_text(BANK.replace("c(x-y)", "c(x-"))
    sc.save(sc.p, "formula.json")
    assert "cannot load bad.toml: drift.y" in run("moments --system bad.toml", 2).err
    assert "not a system" in run("moments --system formula.json", 2).err
    assert "--beta does not go" in run("moments --system bank.toml --beta 1", 2).err
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "more than 10 bytes" in run("moments --system bank.toml", 2).err


def test_an_epoch_changes_arguments_and_parameters():
    options = ModelOptions(system="islands", alpha="1", beta="1", settings=("m=2",))
    history = options.history(["1:alpha=4,-2,migration=0,1;3,0", "2:m=5,relative-size=2", "inf"])
    assert history == [
        ("1", sc.islands(2, [4, -2], 1, [[0, 1], [3, 0]])),
        ("2", sc.islands(2, 1, 1, 5, relative_size=2)),
        ("inf", sc.islands(2, 1, 1, 2)),
    ]


@pytest.mark.parametrize(
    ("epoch", "cause"), [("1:count=3", "count"), ("1:R=1", "'R'"), ("1,5:beta=1", "write 1.5")]
)
def test_a_faulty_epoch(epoch, cause):
    with pytest.raises(sc.InputError, match=cause):
        ModelOptions(system="islands", alpha="1", beta="1", migration="1").history([epoch])


def test_demes_of_one_locus_through_epochs():
    options = ModelOptions(demes="2", alpha="1", beta="0", dominance="0", settings=("m=2",))
    assert options.history(["1:migration=0,alpha=3", "inf"]) == [
        ("1", sc.subdivide([sc.wright_fisher(3, 0, dominance=0)] * 2, 0)),
        ("inf", sc.subdivide([sc.wright_fisher(1, 0, dominance=0)] * 2, 2)),
    ]


def test_the_loci_of_a_simulation_are_those_of_multilocus(saved):
    line = "simulate --system multilocus -L 3 --alpha 0 --beta 1 --recombination 1,2 -N 9 --times 1"
    assert saved(line).model == sc.multilocus(3, 0, 1, [1, 2])


def test_a_start_names_its_variables():
    options = ModelOptions(system="islands")
    assert options.start("p1=0.5, p2=1/4") == {"p1": "0.5", "p2": "1/4"}
    assert options.start("0") == "0"
    for text, cause in ("0.5", "p1=0.25,p2=0.25"), ("p1=0,5", "write 0.5"):
        with pytest.raises(sc.InputError, match=cause):
            options.start(text)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("moments --system island", "two-loci, islands, alleles, "),
        ("moments --system islands --epistasis 1", "--epistasis does not go"),
        ("moments --system two-loci --drift p", "--drift does not go"),
        ("moments --migration 1", "--migration goes with --system islands"),
        ("moments --system two-loci --alpha 1,2", "--alpha-2"),
        ("moments --system islands --alpha 1,2,3", "--count 3"),
        ("moments --system islands --islands 2 --beta 1,2,3", "--beta has 3 entries"),
        ("moments --system islands --islands 2 --beta 1,2,3", "--islands 3"),
        ("moments --system islands --islands 2 --count 2", "mean the same"),
        ("moments --system alleles --islands 2", "--islands does not go"),
        ("moments --system multilocus --alpha 1,2,3", "--loci 3"),
        ("moments --system multilocus --recombination 1,2", "--recombination has 2 entries"),
        ("moments --system multilocus --count 3", "--count does not go"),
        ("moments --selfing 1", "--selfing goes with --system multilocus"),
        ("moments --system two-loci --migration 1", "--migration does not go"),
        ("moments --system islands --demes 2", "--migration of its own"),
        ("moments --demes 2 --epistasis 1", "does not go with --demes"),
        ("moments --demes 3 --migration '0,1;1,0'", "--migration is one value"),
        ("moments --system two-loci --demes 11", "from 1 to 30"),
        ("solve --demes 2 --times 1 --epoch 1:demes=3", "cannot change --demes"),
        ("moments --system islands --beta 0,01", "write 0.01"),
        ("moments --system islands --migration 0,1", "2 rows of 2"),
        ("moments --system islands --beta 1 --set beta=2", "twice"),
        ("equations --system islands --count 3", "use symcum moments"),
        ("fixed-point --system=alleles", "use symcum expectation"),
    ],
)
def test_bad_input_names_the_cause(refusal, line, cause):
    assert cause in refusal(line)
