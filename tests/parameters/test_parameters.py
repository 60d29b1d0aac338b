import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from qutrit_battery.commands import chapters
from qutrit_battery.commands.build import edition
from qutrit_battery.commands.cli import main
from qutrit_battery.parameters.defaults import defaults, parameters_cell
from qutrit_battery.parameters.files import read_file, to_yaml
from qutrit_battery.parameters.meanings import PARAMETERS
from qutrit_battery.parameters.reading import read_value, read_values
from qutrit_battery.parameters.spelling import InputError

PLAIN = "battery: spin\nN: 8\nOmega: 0.002\nDelta: -0.3\ngamma_eg_tau: [50]\nbeta: .inf\n"
MEANT = yaml.safe_load(PLAIN)


@pytest.fixture
def dry_run(tmp_path, capsys):
    def run(content=None, *arguments, suffix=".yml", chapter="custom"):
        if content is not None:
            file = tmp_path / f"values{suffix}"
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
            arguments = ("-f", str(file), *arguments)
        status = main(["rerun", chapter, "--dry-run", *arguments])
        out, err = capsys.readouterr()
        return status, yaml.safe_load(out) if status == 0 else err

    return run


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        (PLAIN.encode("utf-8-sig"), ".yml"),
        (PLAIN.replace("\n", "\r\n").encode("utf-16"), ".yml"),
        (PLAIN.encode("utf-16-be"), ".txt"),
        (("# réglé\r" + PLAIN.replace("\n", "\r").replace("-", "–")).encode("cp1252"), ".yml"),
        ("Battery:\tSPIN\nn: 8.0\nomega: 2e-3\nDelta: -0,3\ngamma_eg_tau: 50\nbeta: Inf", ".yml"),
        ("battery: spin\nN: 8\nΩ: 0,002\nΔ:\u00a0−0.3\nγ_eg_τ: [50]\nβ: ∞", ".yaml"),
        (json.dumps(MEANT), ".json"),
        ('battery="spin"\nN=8\nΩ=2e-3\nDelta=-0.3\ngamma_eg_tau=[50]\nbeta=inf', ".toml"),
    ],
)
def test_every_spelling_means_the_same(dry_run, content, suffix):
    assert dry_run(content, suffix=suffix) == (0, defaults("custom") | MEANT)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("DELTA: 0.1", ["DELTA", "0.1", "Delta or delta"]),
        ("gama_he: 0.01", ["gama_he", "0.01", "gamma_he"]),
        ("Omega: 1\nΩ: 2", ["Omega", "twice"]),
        ("N: 12.5", ["12.5", "whole"]),
        ("N: 1000000000", ["1000000000", "too large", "5000"]),
        ("N: 1,000", ["ambiguous"]),
        ("N: 1.000", ["ambiguous"]),
        ("N: 10²", ["not a number"]),
        ("N: yes", ["not a number"]),
        ("N:", ["no value"]),
        ("N: [1, 2]", ["one number"]),
        ("gamma_he: -0.01", ["-0.01", "out of range"]),
        ("Omega: .nan", ["not a number"]),
        ("Omega: 1:30", ["not a number"]),
        ("Omega: 2*3", ["not a number"]),
        ("Omega: !!python/name:os.getcwd", ["tag"]),
        ("Omega: &a 1\nDelta: *a", ["alias"]),
        ("battery: spinn", ["nearest: spin"]),
        ("battery: custom", ["needs a ladder"]),
        ("ladder: [1, 2]\nN: 50", ["contradicts"]),
        ("ladder: [1, 2]\nbattery: uniform", ["contradicts"]),
        ("ladder: [0, 1]", ["zero rung"]),
        ("ladder: [0,5, 1,5]", ["ambiguous"]),
        ("gamma_eg_tau: 2,5", ["ambiguous"]),
        ("gamma_eg_tau: [5, 2]", ["increasing"]),
        ("N = 12", ["name: value"]),
        ("N: [", ["line 1"]),
        ("# 初期\nN: 3".encode("cp932"), ["save it as UTF-8"]),
        ("", ["no parameters"]),
        pytest.param("N: " + "[" * 5000, ["nested"], id="deep"),
        pytest.param("#" * 300_000, ["larger"], id="large"),
    ],
)
def test_refusals_are_one_line_with_the_cause(dry_run, content, words):
    status, message = dry_run(content)
    assert status == 2 and message.count("\n") == 1
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("content", "suffix", "word"),
    [
        ('{"N": 1, "N": 2}', ".json", "twice"),
        ("N = 1\nN = 2", ".toml", "twice"),
        pytest.param("[" * 100_000, ".json", "nested", id="deep"),
        ('{"N": true}', ".json", "one number"),
        ("N = 1.000", ".toml", "ambiguous"),
        ('{"N": 1.000}', ".json", "ambiguous"),
    ],
)
def test_other_formats_refuse_alike(dry_run, content, suffix, word):
    status, message = dry_run(content, suffix=suffix)
    assert status == 2 and word in message


def test_typed_values_override_the_file(dry_run):
    values = dry_run("N: 3\nDelta: 1", "-p", "Delta", "-1e-3", "-p", "ladder", "[1, 2, 3]")[1]
    assert (values["Delta"], values["battery"], values["N"]) == (-1e-3, "custom", 3)


def test_hints_across_chapters(dry_run):
    assert "J (N = 2J)" in dry_run("N: 4", chapter="spin")[1]
    assert "oscillator" in dry_run(chapter="oscilator")[1]
    assert "500" in dry_run("N: 900", chapter="effective")[1]


@pytest.mark.parametrize("name", chapters.notebooks())
def test_printed_parameters_read_back(name, tmp_path, capsys):
    values = defaults(name)
    (tmp_path / "p.yml").write_text(to_yaml(values))
    assert read_values(read_file(tmp_path / "p.yml"), values) == values
    assert main(["chapters", name]) == 0
    listing = capsys.readouterr().out
    assert all(PARAMETERS[each].meaning in listing for each in values)


@given(st.floats(-100, 100))
def test_numbers_survive_as_text(x):
    assert read_value("Delta", repr(x).replace("-", "−")) == x


@given(st.sampled_from(list(PARAMETERS)), st.text("0123456789,.[]e-+ inf;", max_size=8) | st.text())
def test_any_text_is_refused_or_read_to_a_stable_value(name, text):
    try:
        value = read_value(name, text)
    except InputError as error:
        assert name in str(error)
    else:
        assert read_value(name, value) == value


def test_an_edition_sizes_the_spin_too():
    shares = edition([("n", "9"), ("Omega", "0.02")])[1]
    assert shares["spin"] == {"J": 4.5, "Omega": 0.02} and shares["review"] == {}


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        ("ladder: [1.0, 1.5,\n         2.0, 2.5]", ".yml"),
        ("ladder: [1,1.5,  # lower half\n  2,2.5]", ".yml"),
        ("ladder = [\n  1.0, 1.5,\n  2.0, 2.5,\n]", ".toml"),
        ('{"ladder": [1, 1.5,\n  2, 2.5]}', ".json"),
    ],
)
def test_a_list_may_wrap(dry_run, content, suffix):
    assert dry_run(content, suffix=suffix)[1]["ladder"] == [1, 1.5, 2, 2.5]


def values_of(p):
    numbers = st.floats(p.low, p.high)
    if p.step:
        numbers = st.integers(int(p.low / p.step), int(p.high / p.step)).map(lambda n: n * p.step)
    if p.items:
        size = {"min_size": p.items[0], "max_size": min(p.items[1], 40)}
        numbers = st.lists(numbers, unique=True, **size).map(sorted)
    return st.one_of([numbers] * p.numeric + [st.just(word) for word in p.words])


@given(st.fixed_dictionaries({name: values_of(p) for name, p in PARAMETERS.items()}))
def test_accepted_parameters_survive_a_file_and_a_cell(tmp_path_factory, drawn):
    values, folder = read_values(drawn.items(), PARAMETERS), tmp_path_factory.mktemp("trip")
    toml = "\n".join(f"{name} = {value!r}" for name, value in values.items())
    for name, text in {
        "a.yml": to_yaml(values),
        "a.json": json.dumps(values),
        "a.toml": toml,
    }.items():
        (folder / name).write_text(text)
        assert read_values(read_file(folder / name), PARAMETERS) == values
    exec(parameters_cell(values), {}, namespace := {})
    assert namespace == values


@pytest.mark.parametrize("name", ["g_mHz", "Ω mHz", "temperature_MK"])
def test_case_matters_in_a_unit(name):
    with pytest.raises(InputError, match="m is milli and M is mega"):
        read_values([(name, 800)], defaults("device"))


@pytest.mark.parametrize("name", ["g_mhz", "G_MHZ", "TEMPERATURE_MK", "temperature_mk"])
def test_a_name_in_one_case_spells_no_other_unit(name):
    assert list(read_values([(name, 8)], defaults("device")).values()) == [8]


@pytest.mark.parametrize("written", ["Omega: 1e6", "Ω: fast", "omega:"])
def test_a_typed_value_overrides_one_that_the_file_gets_wrong(written, dry_run):
    assert dry_run(written)[0] == 2
    status, values = dry_run(f"{written}\nN: 3", "-p", "Omega", "0.02")
    assert status == 0 and (values["Omega"], values["N"]) == (0.02, 3)
    assert dry_run(f"{written}\nN: 0", "-p", "Omega", "0.02")[0] == 2
