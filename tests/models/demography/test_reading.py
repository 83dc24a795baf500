import json

import demes
import pytest

import symcum as sc
from symcum import limits
from tests.demographies import deme, layout, split

YAML = """\
description: Two demes, one of them in São Tomé
time_units: generations
demes:
  - {name: root, epochs: [{start_size: 1000, end_time: 400}]}
  - name: "A"
    ancestors: [root]
    epochs:
      - start_size: 5e2
"""


@pytest.fixture
def read(tmp_path):
    def from_bytes(content):
        file = tmp_path / "history.yaml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return sc.demography(file)

    return from_bytes


@pytest.mark.parametrize(
    "content",
    [
        *(YAML.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(YAML.replace("\n", end) for end in ("\r\n", "\r")),
        YAML.replace("  ", "\xa0 "),
        YAML.replace('"A"', "“A”"),
        f"```yaml\n{YAML}```\n",
        ("# café\n" + YAML.replace("São Tomé", "x"))
        .encode("cp1252")
        .replace(b"x", "São Tomé".encode()),
        demes.dumps(demes.loads(YAML), format="json").replace("  ", "\t"),
    ],
    ids=range(11),
)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    assert read(content).graph.asdict() == demes.loads(YAML).asdict()


def test_a_file_a_graph_and_a_mapping_agree(read):
    given = split()
    assert read(json.dumps(given)) == sc.demography(given)
    assert sc.demography(demes.Graph.fromdict(given)) == sc.demography(given)
    assert given == split()


def multiplying(template):
    lines = (f"a{i + 1}: &a{i + 1} " + template.replace("*", f"*a{i}") for i in range(40))
    return "a0: &a0 {x: 1}\n" + "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (YAML.replace("5e2", "-5"), "deme A: epoch.0.: invalid epoch: start_size must be greater"),
        (YAML.replace("[root]", "[rot]"), "'rot' not found"),
        (YAML.replace("[root]", "[root"), "not valid YAML at line 7"),
        (YAML + "---\n" + YAML, "single document"),
        ("", "it is empty"),
        ("1, 2, 3", "no keys"),
        ("a: " + "[" * 200, "nests more than 50"),
        ("a: &a [*a]", "part of what it stands for"),
        (multiplying("[*, *]"), "more than 50,000 values"),
        (multiplying("{<<: [*, *]}"), "more than 50,000 values"),
        ("#" * limits.DEMES_BYTES + "\n", "more than 500,000 bytes"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_refused_with_its_name_and_the_reason(read, content, reason):
    with pytest.raises(sc.InputError, match=f"history.yaml.*{reason}"):
        read(content)


def test_too_many_demes_or_migrations_are_refused():
    def islands(count, *migrations):
        return layout(*(deme(f"d{i}", 10) for i in range(count)), migrations=[*migrations])

    assert len(sc.demography(islands(limits.DEMES)).demes) == limits.DEMES
    with pytest.raises(sc.InputError, match="number of demes"):
        sc.demography(islands(limits.DEMES + 1))
    among_all = {"demes": [f"d{i}" for i in range(100)], "rate": 1e-5}
    with pytest.raises(sc.InputError, match="migrations and pulses must be from 0 to 10,000"):
        sc.demography(islands(100, among_all, among_all))


def test_what_is_no_demography_is_refused(tmp_path):
    endless = split()
    endless["metadata"] = endless
    for source, reason in (endless, "nests"), (YAML, "not a demography"), (tmp_path, "cannot read"):
        with pytest.raises(sc.InputError, match=reason):
            sc.demography(source)
