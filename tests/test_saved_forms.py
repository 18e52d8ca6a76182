"""Every kind of text file gives the same result, however an editor or a spreadsheet has saved it."""

import re

import pytest

from fragilis.analysis import Study, load_study
from fragilis.analysis.study.column_tests.specimens import read_specimens
from fragilis.analysis.study.cyclic_loading import read_protocol
from fragilis.analysis.study.stick_table import read_stick
from fragilis.analysis.study.variations import cases
from fragilis.motions import InputError, load_records, read
from fragilis.motions.hazard.files import read_curves, read_deaggregations, read_spectra
from fragilis.motions.tables import read_table
from fragilis.results import fit_table

HISTORY = "displacement (mm),force (kN)\n0.5,1.5\n-2.5,-3.25\n4.5,3.5\n"
PROPERTIES = "id,length (mm),fc (MPa)\na,1500.5,30.5\n"


def _manifest(path):
    (path.parent / "a.txt").write_text("0.1\n-0.2\n0.15\n")
    return [(each.dt, each.weight, each.label, each.digest) for each in load_records(path)]


def _specimen(path, other, text):
    (folder := path.parent / "tests").mkdir(exist_ok=True)
    (folder / other).write_text(text)
    (folder / ({"a.csv", "properties.csv"} - {other}).pop()).write_bytes(path.read_bytes())
    return [
        (each.properties, each.displacement.tolist(), each.force.tolist(), each.fault)
        for each in read_specimens(folder)
    ]


KINDS = {
    "record": (
        "time (s),acceleration (g)\n0.0,0.125\n0.01,-0.25\n0.02,0.5\n0.03,-0.0625\n",
        lambda p: (read(p).digest,),
    ),
    "manifest": ("file,dt (s),units,label,weight\na.txt,0.01,g,near,1.5\n", _manifest),
    "fit": (
        "im (g),runs,failures\n0.25,20,2\n0.5,20,9\n1.5,20,18\n",
        lambda p: [c.median for c in fit_table(p).values()],
    ),
    "sweep": (
        "case,model.height (m),model.diameter (m)\nlow,5.5,1.25\nhigh,7.5,1.5\n",
        lambda p: [each.values for each in cases(Study(model={"type": "pier"}, sweep={"table": p}))],
    ),
    "spectrum": ("period (s),sa (g)\n0.1,0.75\n0.5,0.625\n", lambda p: repr(read_spectra(p, "x"))),
    "hazard curve": ("period (s),sa (g),rate\n0.2,0.25,0.01\n0.2,0.5,0.001\n", lambda p: repr(read_curves(p))),
    "deaggregation": (
        "magnitude,distance (km),share\n5.5,15.5,0.25\n6.5,40.5,0.75\n",
        lambda p: repr(read_deaggregations(p)),
    ),
    "stick": ("height (m),mass (t),area (m2),inertia (m4)\n10.5,1500.5,100.5,8000.5\n", read_stick),
    "column history": (HISTORY, lambda p: _specimen(p, "properties.csv", PROPERTIES)),
    "column properties": (PROPERTIES, lambda p: _specimen(p, "a.csv", HISTORY)),
    "protocol": ("step,displacement (mm)\n1,10.5\n2,-20.5\n", read_protocol),
}


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def units_below(line):
    names, units = zip(
        *(re.fullmatch(r"(.*?)(?: \((.*)\))?", cell).groups("") for cell in line.split(",")), strict=True
    )
    return ",".join(names) + "\n" + ",".join(units)


ANY_TEXT = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "cp949": lambda text: f"# 시험 자료\n{text}".encode("cp949"),
    "cp1252": lambda text: f"# Données, 20°\n{text}".encode("cp1252"),
    **{f"ending {end!r}": lambda text, end=end: text.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "no last ending": str.rstrip,
    "empty lines": lambda text: "\n" + text.replace("\n", "\n\n"),
}
TABLES = ANY_TEXT | {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": lambda text: decimal_commas(text.replace(",", ";")),
    "tabs and decimal commas in UTF-16": lambda text: decimal_commas(text.replace(",", "\t")).encode("utf-16"),
    "quoted decimal commas": lambda text: decimal_commas(re.sub(r"[^,\n]+", r'"\g<0>"', text)),
    "Fortran exponents": lambda text: re.sub(r"\d+\.\d+", lambda own: f"{float(own[0]):.6E}".replace("E", "D"), text),
    "a title": lambda text: f"Results of May 2003, by hand\n\n{text}",
    "a sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "empty columns": lambda text: "".join(f",{line.replace(',', ',,', 1)},,\n" for line in text.splitlines()),
    "spaces": lambda text: text.replace(",", " , "),
    "capitals": header(str.upper),
    "square brackets": header(lambda line: line.replace(" (", "[").replace(")", "]")),
    "a row of units": header(units_below),
}


def saved(folder, content):
    (path := folder / "saved.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("kind", KINDS)
def test_tables(tmp_path, kind):
    text, reader = KINDS[kind]
    clean, wrong = reader(saved(tmp_path, text)), {}
    for form, change in TABLES.items():
        try:
            found = reader(saved(tmp_path, change(text)))
        except InputError as error:
            found = error
        if found != clean:
            wrong[form] = found
    assert clean and not wrong


@pytest.mark.parametrize("form", ANY_TEXT)
def test_study_files(tmp_path, form):
    assert load_study(saved(tmp_path, ANY_TEXT[form]('[model]\ntype\t=\t"pier"\nheight = 7.5\n'))).model.height == 7.5


@pytest.mark.parametrize("number", ["7,5", "7.5D0", ".5"])
def test_a_number_that_toml_lacks_gets_advice(tmp_path, number):
    with pytest.raises(InputError, match=r"line 3.*Write a number as in 0\.5"):
        load_study(saved(tmp_path, f'[model]\ntype = "pier"\nheight = {number}\n'))


def test_a_comma_that_may_mark_thousands_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2: '1,500' may have a decimal comma or a thousands one"):
        read_table(saved(tmp_path, 'a,b\n0.5,"1,500"\n'), lambda names: "a" in names, "").numbers("b")


def test_a_row_of_totals_is_no_case_of_a_sweep(tmp_path):
    text, reader = KINDS["sweep"]
    with pytest.raises(InputError, match="line 4: the row 'Total' is the sum"):
        reader(saved(tmp_path, text + "Total,13,2.75\n"))
    assert len(reader(saved(tmp_path, text + "total,9,2\n"))) == 3
