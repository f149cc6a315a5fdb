import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from faultrec.errors import InputError
from faultrec.settings import settings_files
from faultrec.settings.towers import MAX_ROWS, read_towers
from tests.cli.support import LINE, run, run_json, write_fault

LENGTHS_KM = {"main": 12.5, "Plant": 2}


def towers_of(folder, text, encoding="utf-8", unit="km"):
    (folder / "towers.csv").write_bytes(text.encode(encoding))
    return read_towers(folder / "towers.csv", LENGTHS_KM, unit)


@pytest.mark.parametrize(
    "text",
    [
        "name,km\nT1,0.4\nT2,12.5\n",
        "T2,12.5\r\nT1,0.4\r\n",
        "sep=;\nLine 1: structures;;\n;;\nTower no.;Span (m);Distance (km)\nT1;400;0,4\n;;\nT2;380;12,5\nTotal;;12,9\n",
        'Structure,Chainage [m],Type\nT1,400,Angle\nT2,"12,500.0",Terminal\n',
        "Mast\tkm\nT1\t0,40\nT2\t12,50\n",
        "name,distance\nT1,400 m\nT2,12.5 km\n",
        "name,miles\nT1,0.2485485\nT2,7.76714\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_as_spreadsheets_save_it(tmp_path, text, encoding):
    found = towers_of(tmp_path, text, encoding)
    assert [(tower.name, tower.at_km) for tower in found.towers] == [("T1", approx(0.4)), ("T2", approx(12.5))]
    assert not found.warnings


@given(
    names=st.lists(
        st.text('T1é电,;" -', min_size=1, max_size=6).map(lambda name: f"S{name}0"), min_size=2, unique=True
    ),
    delimiter=st.sampled_from(",;\t"),
    point=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_list_reads_back(tmp_path_factory, names, delimiter, point, quoting):
    names = list(dict.fromkeys(" ".join(name.split()) for name in ["A", *names]))
    written = [(name, round(12.5 * n / (len(names) - 1), 2)) for n, name in enumerate(names)]
    text = io.StringIO()
    rows = [("Name", "km"), *((name, f"{km:.2f}".replace(".", point)) for name, km in written)]
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    found = towers_of(tmp_path_factory.mktemp("towers"), text.getvalue())
    assert [(tower.name, tower.at_km) for tower in found.towers] == written


def test_a_spurs_towers_count_from_its_junction(tmp_path):
    found = towers_of(tmp_path, "name,km,branch\nT1,0.5,plant\nT1,12,\n")
    assert [(tower.branch, tower.at_km) for tower in found.towers] == [("main", 12), ("Plant", 0.5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,km\nT1,0\nT2,14\n", "line 3: 'T2' at 14 km lies past the end"),
        ("name,km\nT1,0\nT2,12,5\n", "line 3 has more cells"),
        ("name;m\nT1;0\nT2;12.400\n", "decimals or thousands"),
        ("name,km\nT1,0\nT2,#REF!\n", "not a distance"),
        ("name,km\nT1,0\nT1,5\n", "two places"),
        ("name,km,branch\nT1,0,\nT2,1,Mill\n", "nor a tap"),
        ("name,km from A,km from B\nT1,0,12\nT2,12,0\n", "keep one"),
        ("name,span m\nT1,400\nT2,380\n", "no heading"),
        ("name,km\nT1,0\n", "at least two"),
        ("PK\3\4", "workbook"),
        ("T,1\n" * (MAX_ROWS + 1), "too many"),
        (" " * (4 * 2**20 + 1), "over 4 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_list_that_is_unsure_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=f"towers.csv: .*{words}"):
        towers_of(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,distance\nT1,0\nT2,7.8\n", "no unit"),
        ("name,km\nT1,0.40\nT2,0.38\n", "cover only 3%"),
        ("name,km\nT1,0\nT2,\nT3,12\n", "passed over (line 3)"),
    ],
)
def test_an_odd_list_warns(tmp_path, text, words):
    assert words in towers_of(tmp_path, text).warnings[0]


def test_the_span_to_patrol_reaches_every_output_as_text(tmp_path):
    record = write_fault(tmp_path, place=0.5, settings=LINE + "towers = 'lists\\towers.csv'\n")
    towers = tmp_path / "lists" / "towers.csv"
    towers.parent.mkdir()
    towers.write_text("name,km\nT1,0\n<b>T2,40\n[red]T3\x1b[2J,60\nT4,100\n")
    assert run_json("analyze", record)["faults"][0]["location"]["towers"] == ["<b>T2", "[red]T3\x1b[2J"]
    screen = run("postmortem", record, "--report", tmp_path / "r.html").stdout
    assert "<b>T2 to [red]T3" in screen and "\x1b" not in screen
    assert "&lt;b&gt;T2 to [red]T3" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert settings_files(record) == (tmp_path / "faultrec.toml", towers)


def test_a_list_that_was_edited_is_read_again(tmp_path):
    record = write_fault(tmp_path, place=0.5, settings=LINE + "towers = 'towers.csv'\n")
    for names in (["T2", "T3"], ["P2", "P3"]):
        (tmp_path / "towers.csv").write_text("name,km\nT1,0\n{},40\n{},60\nT4,100\n".format(*names))
        assert run_json("analyze", record)["faults"][0]["location"]["towers"] == names
