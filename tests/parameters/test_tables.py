"""Tables as other programs write them: read whole or refused, and never as something else."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qutrit_battery.commands.cli import main
from qutrit_battery.parameters import points, table_layout
from qutrit_battery.parameters.ladders import read_column
from qutrit_battery.parameters.spelling import InputError
from qutrit_battery.sweeps.cases import from_list, from_table


def cases(path):
    found = from_table(path)
    return found.identity()[1], dict(found.notes)


def sets(path):
    return {name: x.tolist() for name, x in points.read_points(path).items()}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def write_and_read(reader, text):
        (path := tmp_path_factory.getbasetemp() / "t.csv").write_bytes(text.encode())
        return reader(path)

    return write_and_read


TWO = [{"N": 3, "Omega": 0.02}, {"N": 7, "Omega": 0.03}]
A, B = [[250.5, 2.5], [800.25, 12.0]], [[120.0, 6.5], [400.5, 20.0]]
SHARED = {"a": A, "b": [[250.5, 6.5], [800.25, 20.0]]}


@pytest.mark.parametrize(
    ("text", "expected", "labels"),
    [
        ("case,N,Omega\n#1,3,.02\n# gone\n#2,7,.03", TWO, {"case": ["#1", "#2"]}),
        ("name,N,Omega\nbeta,3,.02\nG,7,.03", TWO, {"name": ["beta", "G"]}),
        ("N,Omega,note\n3,.02,|g>; a\n7,.03,|e>; b", TWO, {"note": ["|g>; a", "|e>; b"]}),
        ('N,Omega,note\n3,.02,"a\n#2"\n7,.03,3 #b', TWO, {"note": ["a\n#2", "3 #b"]}),
        ("N;Omega;note\n3;0,02;0,5\n7;0,03;1,250", TWO, {"note": ["0,5", "1,250"]}),
        (",N,Omega\n0,3,.02\n5,7,.03", TWO, {}),
        ('"N" "Omega"\n"1" 3 0.02\n"2" 7 0.03', TWO, {}),
        ("# N Omega\n3.0e+00 2e-02\n7.0e+00 3e-02", TWO, {}),
        ("sep=|\nN|Omega\n3|.02\n#5|.5\n7|.03 # last", TWO, {}),
        ("Run,4\nN,Omega\n-,E_B\n3,.02\nN,Omega\n7,.03\n\nExported today", TWO, {}),
        ("```\n| N | Omega |\n|---|---|\n| 3 | .02 |\n| 7 | .03 |\n```", TWO, {}),
        ("g,f_B_GHz\nMHz,MHz\n2,4200", [{"g_MHz": 2, "f_B_GHz": 4.2}], {}),
        ("name,battery\nN,spin", [{"battery": "spin"}], {"name": ["N"]}),
        ('g_MHz,lifetime_eg_us\n0.5,"2,000"', [{"g_MHz": 0.5, "lifetime_eg_us": 2000}], {}),
        ("g_MHz;lifetime_eg_us\n0,5;2.000,5", [{"g_MHz": 0.5, "lifetime_eg_us": 2000.5}], {}),
        ("#Omega,N\nN,Omega\n#N,Delta\n3,.02\n# N, the size\n7,.03", TWO, {}),
        ("battery\n\nspin\n\noscillator", [{"battery": "spin"}, {"battery": "oscillator"}], {}),
        ('Omega\n0.02\n""\n0.03', [{"Omega": 0.02}, {}, {"Omega": 0.03}], {}),
        ("N,ladder\n3,1;2;3", [{"N": 3, "ladder": [1, 2, 3]}], {}),
    ],
)
def test_cases(read, text, expected, labels):
    assert read(cases, text) == (expected, labels)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",A\n0,1\n1,2\n2,3", [1, 2, 3]),
        (",0\n0,1.5\n1,2", [1.5, 2]),
        ("1.0 # first, and lowest\n1.5\n#1.7\n2", [1, 1.5, 2]),
        ("# 12 March, cool-down 3\n1,0\n1,5", [1, 1.5]),
        ("1.0# first\n2", [1, 2]),
        ("1.0 measured\n2", [1, 2]),
        ("#TODO\n1\n1.5\n#OLD/NEW\n2", [1, 1.5, 2]),
        ("# old,7\n1,5\n2,5", [1.5, 2.5]),
        ("#old,new\n1,5\n2,5", [1.5, 2.5]),
        ("# index,A\n1,5\n2,7", [5, 7]),
        ("0.0\n1\n2", [0, 1, 2]),
        ("A\n0\n1", [0, 1]),
        ("2nd run\n1,5\n2,5", [1.5, 2.5]),
        ("A\n1 250\n2\n1'300.5", [1250, 2, 1300.5]),
    ],
)
def test_ladders(read, text, expected):
    assert read(read_column, text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",t,a\n0,250.5,2.5\n1,800.25,12", {"a": A}),
        ("Points,2\nInterval,1e-3\nTIME,a\n250.5,2.5\n800.25,12", {"a": A}),
        ('"t","a"\n2.505*^2,2.5\n800.25,12.', {"a": A}),
        ("Fig. 3, panel b\nt, a\n# cold, fast\n250.5, 2.5\n800.25, 12", {"a": A}),
        ("x,a,b\n250.5,2.5,6.5\n800.25,12,20", SHARED),
        ("# t a b\n250.5 2.5 6.5\n800.25 12 20", SHARED),
        ("t,1,2\n250.5,2.5,6.5\n800.25,12,20", {"1": A, "2": SHARED["b"]}),
        ("T\tW\tW\n1/gamma\tE_B\tE_B\n\ta\tb\n250.5\t2.5\t6.5\n9\t--\t--\n800.25\t12\t20", SHARED),
        ("# x,a\n250.5,2.5\n800.25,12\n\n# x,b\n120,6.5\n400.5,20", {"a": A, "b": B}),
        ("# X,a\n250.5,2.5\n800.25,12\n\n# x,b\n120,6.5\n400.5,20", {"a": A, "b": B}),
        ("t (1/E_B),a,E,b\n1,2,3,4", {"a": [[1, 2]], "E": [[1, 3]], "b": [[1, 4]]}),
        ("t,W,t_err,dW\n1,2,3,4", {"W": [[1, 2]], "t_err": [[1, 3]], "dW": [[1, 4]]}),
        (
            "t,a,b,,t,c,d\n1,2,3,,4,5,6",
            {"a": [[1, 2]], "b": [[1, 3]], "c": [[4, 5]], "d": [[4, 6]]},
        ),
        ("Time,X,Y\n0,250.5,2.5\n9,800.25,12", {"set 1": A}),
        ('"X1","X2"\n250.5,2.5\n800.25,12', {"X2": A}),
        ("g,,N,\nX,Y,X,Y\n250.5,2.5,120,6.5\n800.25,12,400.5,20", {"g": A, "N": B}),
        ("| | t | a |\n|--:|--:|--:|\n| 0 | 250.5 | 2.5 |\n| 1 | 800.25 | 12 |", {"a": A}),
        ("# t (us) a (E_B)\n250.5 2.5\n800.25 12", {"a\xa0(E_B)": A}),
        ("I\nt,a\n250.5,2.5\n800.25,12\n\nII\nt,b\n120,6.5\n400.5,20", {"a": A, "b": B}),
        ("t_a,W_a,t_b,W_b\n250.5,2.5,120,6.5\n800.25,12,400.5,20", {"W_a": A, "W_b": B}),
    ],
)
def test_points(read, text, expected):
    assert read(sets, text) == expected


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (cases, "Omega;N\n0,02;3\n#NV;7", "row 3, column 1: Omega = #NV"),
        (cases, "Omega;N\n#ЗНАЧ!;7", "row 2, column 1"),
        (cases, "lifetime_eg_us;g_MHz\n2.000;0,8", "ambiguous .* write 2 or 2000"),
        (cases, 'N,note\n3,"5 inch\n7,b', "quotation mark in row 2"),
        (cases, "label,N\na,3\nb,7\nTotal,10", "row 4 may be a case or a total"),
        (cases, "label,N\na,3\n# old,7", "row 3 is ambiguous: # old may be a label"),
        (cases, "N,gamma_eg_tau\n-,us\n3,500", "500 stands under the unit us"),
        (cases, "g_MHz\nus\n2", "is a time, but this is a frequency"),
        (cases, 'N,ladder\n2,"1,2"', r"write 1.2 or \[1,2\]"),
        (read_column, "#DIV/0!\n1\n2", "row 1: #DIV/0!"),
        (read_column, "#N/A\n1\n2", "row 1: #N/A"),
        (read_column, "1\n#NV\n2", "row 2: #NV"),
        (read_column, "1\n#####\n2", "row 2: #####"),
        (read_column, "1/2\n3/4\n1", "row 1: 1/2"),
        (read_column, "0,1\n1,2\n2,3", "decimal comma, or follow its row's number"),
        (read_column, "0\n1.5\n2.0", "a rung or a name"),
        (read_column, "0\n1\n2", "a rung or a name"),
        (read_column, "0\n1,5\n2", "a rung or a name"),
        (read_column, 'A\n""\n2.0', "row 2"),
        (read_column, "Sqrt[3]\n2", "row 1"),
        (cases, "Omega;gamma_eg_tau\n0,005;2.500", "ambiguous"),
        (read_column, 'A\n1.0\n""\n2.0', "row 3"),
        (sets, ",t,a\n0,250.5,2.5\n7,800.25,12", "row numbers or x"),
        (sets, ",t,a\n0.0,250.5,2.5\n1.0,800.25,12", "row numbers or x.*--x"),
        (read_column, "A,\n1,0\n2,1", "decimal comma, or be two cells"),
        (sets, "t,a\nlost,2.5\n800.25,12", "row 2, column 1: lost"),
    ],
)
def test_what_is_faulty_or_can_be_read_in_two_ways_is_refused(read, reader, text, message):
    with pytest.raises(InputError, match=message):
        read(reader, text)


def test_one_line_names_what_was_read_and_what_was_not(read, capsys):
    read(sets, "Cool-down 3\n,t,a,remark\n0,1,2,good\n# odd\n1,3,NaN,\n2,5,6,")
    (line,) = capsys.readouterr().err.splitlines()
    assert (
        "read 1 set(s) with 2 points" in line
        and "columns 2 (t), 3 (a); x in column 2; 1 gap" in line
    )
    assert "skipped columns 1, 4 (remark); skipped rows 1, 4, first: Cool-down 3" in line


@pytest.mark.parametrize(("reader", "text"), [(read_column, "A\nMHz\n1"), (sets, "t,W\nus,J\n1,2")])
def test_units_that_nothing_is_converted_by_are_named_as_skipped(read, reader, text, capsys):
    read(reader, text)
    assert "skipped row 2" in capsys.readouterr().err


def test_a_long_trace_is_thinned_with_a_note_and_a_short_set_beside_it_is_not(
    read, capsys, monkeypatch
):
    monkeypatch.setattr(points, "MAX_POINTS", 100)
    found = read(sets, "X,Y,X,Y\n0,0,1,2\n" + "".join(f"{i},{2 * i},,\n" for i in range(1, 1000)))
    assert found == {"set 1": [[i, 2 * i] for i in range(0, 1000, 20)], "set 2": [[1, 2]]}
    assert "1,001 points" in (said := capsys.readouterr().err) and "thinned" in said


@pytest.mark.parametrize(
    ("reader", "lines"), [(read_column, 20_000), (cases, 700_000), (sets, 3_000_000)]
)
def test_input_past_the_limits_is_refused_before_it_is_parsed(read, reader, lines, monkeypatch):
    monkeypatch.setattr(table_layout, "_split", pytest.fail)
    with pytest.raises(InputError, match="longer than the limit"):
        read(reader, "1\n" * lines)


def test_two_columns_of_notes_may_have_one_name(read):
    assert read(from_table, "N,note,note\n3,a,b").notes == [("note", ["a"]), ("note", ["b"])]


def test_a_dataframes_records_are_read_like_its_file(read, capsys):
    frame = pd.DataFrame({"label": ["a", None], "N": [3, None], "battery": [None, "spin"]})
    listed = from_list(frame.reset_index().to_dict("records"))
    assert "2 empty cell(s) take the default" in capsys.readouterr().err
    expected = [{"N": 3}, {"battery": "spin"}], {"label": ["a", ""]}
    assert (listed.identity()[1], dict(listed.notes)) == read(cases, frame.to_csv()) == expected


def test_a_table_with_any_ending_is_swept_as_a_table(tmp_path):
    np.savetxt(tmp_path / "cases.dat", [[1, 0.01], [2, 0.02]], header="N Omega")
    command = ["sweep", str(tmp_path / "cases.dat"), "--out", str(tmp_path / "t.csv")]
    assert main([*command, "--workers", "1"]) == 0
    assert pd.read_csv(tmp_path / "t.csv").Omega.tolist() == [0.01, 0.02]


AWKWARD = """#1 #NV G beta N name 007 1,5 1.000 a;b;c |g> "x" ' = -- nan 2e3 Ω sep=; #""".split()
words = st.lists(
    st.sampled_from([*AWKWARD, "two\nlines", "3,4\n#5,6", "a\tb"]), min_size=1, max_size=2
)
numbers = st.one_of(st.integers(1, 9).map(float), st.integers(10, 9999).map(lambda x: x / 1000))


@st.composite
def written(draw, names, labels=()):
    """A random frame, and its text from pandas, NumPy or the csv module."""
    size = draw(st.integers(1, 5))
    frame = pd.DataFrame({x: draw(st.lists(numbers, min_size=size, max_size=size)) for x in names})
    separator, file = draw(st.sampled_from(",;\t| ")), io.StringIO()
    writer = draw(st.sampled_from(["pandas", "numpy", "csv"]))
    if writer == "numpy":
        np.savetxt(file, frame.to_numpy(), delimiter=separator, header=separator.join(names))
        return frame, file.getvalue()
    for name in labels[: draw(st.integers(0, len(labels)))]:
        place = draw(st.integers(0, frame.shape[1]))
        frame.insert(place, name, [" ".join(draw(words)) for _ in range(size)])
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]))
    if writer == "csv":
        rows = [list(frame), *frame.itertuples(index=False)]
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)
        return frame, file.getvalue()
    options = {"index": draw(st.booleans()) and separator != " ", "quoting": quoting}
    return frame, frame.to_csv(sep=separator, decimal=draw(st.sampled_from(".,")), **options)


def whole_or_ambiguous(read, reader, text, expected):
    try:
        assert read(reader, text) == expected
    except InputError as error:
        assert "ambiguous" in str(error)  # such as 1,250 alone


@settings(max_examples=200)
@given(st.integers(1, 3).flatmap(lambda n: written(["Omega", "g", "beta"][:n], ["label", "note"])))
def test_random_cases_come_back_whole(read, table):
    frame, text = table
    labels = {name: frame.pop(name).tolist() for name in ("label", "note") if name in frame}
    whole_or_ambiguous(read, cases, text, (frame.to_dict("records"), labels))


@settings(max_examples=200)
@given(written(["A"], ["note"]))
def test_random_ladders_come_back_whole(read, table):
    whole_or_ambiguous(read, read_column, table[1], table[0].A.tolist())


@settings(max_examples=200)
@given(st.integers(2, 4).flatmap(lambda n: written(["t", "a", "b", "c"][:n], ["label"])))
def test_random_points_come_back_whole(read, table):
    frame, text = table
    expected = {y: frame[["t", y]].to_numpy().tolist() for y in "abc" if y in frame}
    whole_or_ambiguous(read, sets, text, expected)
