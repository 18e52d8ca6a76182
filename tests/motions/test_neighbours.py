"""Sets whose steps lie in neighbouring files, and the Turkish network's format."""

import json
import shutil

import numpy as np
import pytest
from helpers import DATA, at2_text, command_json, quake

from fragilis.motions import InputError, Record, load_records, pga, read
from fragilis.motions.sets.pairs import pair_components

CASES = DATA.parent / "cases" / "records"
SAMPLES = [np.round(np.random.default_rng(seed).normal(0, 0.1, size), 6) for seed, size in enumerate((40, 80, 40, 80))]
STEPS = [0.01, 0.005]
DIGESTS = [Record("x", dt, values, "g").digest for dt, values in zip(STEPS, SAMPLES, strict=False)]


def column(values):
    return "".join(f"{value}\n" for value in values)


A, B, A2, B2 = map(column, SAMPLES)
LAYOUTS = {
    "name lists": {
        "z.txt": A,
        "b.txt": B,
        "GMR_names.txt": "z.txt\nb.txt\n",
        "GMR_dts.txt": "0.01000\n0.00500\n",
        "GMR_sf_used.txt": "1.5\n0.8\n",
        "GMR_durs.txt": "0.4\n0.4\n",
    },
    "step files": {
        "SortedEQFile_(101).txt": A,
        "SortedEQFile_(102).txt": B,
        "DtFile_(101).txt": "0.01\n",
        "dtfile_(102).TXT": "  5.0000000e-003\n",
        "NumPointsFile_(101).txt": "40\n",
        "NumPointsFile_(102).txt": "8.0e+001\n",
    },
    "time files": {
        "acc/acc_0.csv": A,
        "acc/acc_1.csv": B,
        "dts/dts_0.csv": column(np.round(np.arange(40) * 0.01, 3)),
        "dts/dts_1.csv": column(np.round(np.arange(1, 81) * 0.005, 3)),
    },
    "step index": {"a.th": A, "b.txt": B, "GM_info.json": json.dumps({"a": 0.01, "b": 0.005, "gone": 0.02}, indent=1)},
}


def laid_out(folder, files, ending="\n"):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.replace("\n", ending).encode())
    return folder


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dt", [None, 0.02])
def test_each_record_has_its_own_step_however_it_is_named(tmp_path, monkeypatch, layout, dt):
    folder = laid_out(tmp_path / "all" / "deep" / "set", LAYOUTS[layout], "\r\n")
    records = [folder / name for name in list(LAYOUTS[layout])[:2]]
    zipped = shutil.make_archive(tmp_path / "set", "zip", tmp_path / "all")
    taped = shutil.make_archive(tmp_path / "set", "gztar", folder)
    for source in (folder, tmp_path / "all", zipped, taped, f"{folder}/**/*.*", records):
        found = load_records(source, dt=dt, units="g")
        assert ([record.digest for record in found], found.summary()) == (DIGESTS, [])
    monkeypatch.chdir(records[1].parent)
    assert read(records[1].name, dt=dt, units="g").digest == DIGESTS[1]
    for name in list(LAYOUTS[layout])[2:]:
        with pytest.raises(InputError, match="describes other records"):
            read(folder / name, dt=0.01, units="g")


def test_the_command_finds_the_step_of_one_file(tmp_path):
    assert command_json("record", laid_out(tmp_path, LAYOUTS["name lists"]) / "b.txt", "--units", "g")["dt"] == 0.005


def test_listed_scales_are_kept_and_not_applied(tmp_path):
    assert load_records(laid_out(tmp_path, LAYOUTS["name lists"]), units="g").scales == {"z": 1.5, "b": 0.8}
    laid_out(tmp_path, {"GMR_sf_used.txt": "2.5\n", "manifest.csv": "file,scale\nb.txt,3\nz.txt,\n"})
    assert load_records(tmp_path, units="g").scales == {"b": 3, "z": 2.5}
    found = load_records(laid_out(tmp_path, {"manifest.csv": "file,scale\nb.txt,big\n"}), units="g")
    assert found.warnings == ["manifest.csv, line 2: 'big' is not a scale factor."]


def test_two_components_pair_up_by_their_lists_and_numbers(tmp_path):
    lists = {"GMR_H1_names.txt": "d.txt\nc.txt\n", "GMR_H2_names.txt": "a.txt\nb.txt\n", "GMR_dts.txt": "0.01\n0.005\n"}
    folder = laid_out(tmp_path / "lists", lists | {"d.txt": A, "c.txt": B, "a.txt": A2, "b.txt": B2})
    laid_out(tmp_path / "download", {"a.AT2": at2_text(quake())})
    shutil.make_archive(folder / "unscaled_records_2023", "zip", tmp_path / "download")
    pairs = pair_components(load_records(folder, units="g"))
    assert [(pair.name, pair.dt) for pair in pairs] == [("d + a", 0.01), ("c + b", 0.005)]

    files = {"SortedEQFile_(120111).txt": A, "SortedEQFile_(120112).txt": A2, "SortedEQFile_(120121).txt": B}
    files |= {name.replace("SortedEQ", "Dt"): "0.01" for name in files}
    first, second, third = load_records(laid_out(tmp_path / "p695", files), units="g")
    assert first.recording == second.recording != third.recording


def test_times_that_are_printed_to_five_digits(tmp_path):
    files = {"acc.csv": column(np.sin(np.arange(22_000))), "dts.csv": column(f"{0.005 * n:.5g}" for n in range(22_000))}
    (record,) = load_records(laid_out(tmp_path, files), units="g")
    assert record.dt == 0.005


@pytest.mark.parametrize(
    ("layout", "name", "text", "message"),
    [
        ("name lists", "GMR_dts.txt", "0.01\n", "GMR_dts.txt: it has 1 step, so it is shorter than GMR_names.txt"),
        ("name lists", "GMR_dts.txt", "0.01\n0.01\n0.01\n", "longer than GMR_names.txt"),
        ("name lists", "GMR_dts.txt", "", "GMR_dts.txt: it holds no number"),
        ("name lists", "GMR_dts.txt", "0.01\nx\n", "GMR_dts.txt, line 2: 'x' is not a number"),
        ("name lists", "GMR_dts.txt", "10\n5\n", "line 1: 10 is not a time step"),
        ("name lists", "GMR_sf_used.txt", "1\n2\n3\n", "3 scale factors"),
        ("step files", "NumPointsFile_(101).txt", "41\n", "holds 40 samples, but NumPointsFile_.101..txt has 41"),
        ("step files", "DtFile_(101).txt", "0.01\n0.02\n", "holds 2 numbers"),
        ("time files", "dts/dts_0.csv", "0\n0.01\n0.02\n", "holds 40 samples, but dts_0.csv has 3"),
        ("time files", "dts/dts_0.csv", "0\n0.01\n0.02\n0.04\n0.05\n", "dts_0.csv, line 4: the time step is 0.02"),
        ("step index", "GM_info.json", '{"a": 0.01,\n}', "GM_info.json, line 2: not valid JSON"),
        ("step index", "GM_info.json", '{"a": true}', "'a' has no step"),
        ("step index", "GM_info.json", "[0.01]", "not a table of steps"),
        pytest.param("step index", "GM_info.json", "[" * 100_000 + "]" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_faulty_neighbour_is_named_once_even_with_a_step_given(tmp_path, layout, name, text, message):
    with pytest.raises(InputError, match=message) as error:
        load_records(laid_out(tmp_path, LAYOUTS[layout] | {name: text}), dt=0.01, units="g")
    assert "\n" not in str(error.value)


def test_a_file_that_states_its_step_needs_no_neighbour(tmp_path):
    laid_out(tmp_path, {"a.AT2": at2_text(quake()), "GM_info.json": "[1]"})
    assert load_records(tmp_path)[0].dt == 0.01
    found = load_records(laid_out(tmp_path, {"GM_info.json": '{"a": 0.02}'}))
    assert found[0].dt == 0.01 and "keeps its own step" in found.warnings[0]


def test_listed_files_that_are_absent_or_velocities(tmp_path):
    lists = {"GMR_names.txt": "a_ACC.txt\nb_VEL.txt\nc_ACC.txt\n", "GMR_dts.txt": "0.01\n0.01\n0.01\n"}
    found = load_records(laid_out(tmp_path, lists | {"a_ACC.txt": A, "b_VEL.txt": B}), units="g")
    assert [record.name for record in found] == ["a_ACC"]
    assert found.warnings == ["GMR_names.txt lists 1 files that are not here, as c_ACC.txt."]


TURKISH = """STRONG GROUND MOTION RECORDS OF TURKIYE
PLACE                   : İZMİR ÇEŞME
EARTHQUAKE DATE         : 2003/04/05 06:07:08 (GMT)
STATION ID              : 3599
NUMBER OF DATA          : 3
SAMPLING INTERVAL (sec) : 0.005
RAW PGA VALUES (gal)    : (N-S) 30.0 (E-W) 20.0 (U-D) 10.0
Made up
       N-S          E-W          U-D
    1.500000    -2.500000     0.500000
  -30.000000    20.000000   -10.000000
    4.000000     5.000000     6.000000
"""


def test_the_turkish_format(tmp_path):
    (path := tmp_path / "x.txt").write_bytes(TURKISH.encode("cp1254"))
    found = load_records(path)
    assert [(record.name, record.dt, record.station) for record in found] == [
        ("x.NS", 0.005, "3599"),
        ("x.EW", 0.005, "3599"),
    ]
    assert (found[1].acceleration, found.warnings) == (pytest.approx([-0.025, 0.2, 0.05]), [])
    assert len(pair_components(found)) == 1
    chosen = read(path, column=1, dt=0.005, units="gal", skip_rows=9)
    assert (chosen.name, chosen.digest) == ("x", found[1].digest)
    for old, new, message in ((": 3\n", ": 4\n", "promises 4 samples"), ("(E-W) 20.0", "(E-W) 2.0", "peak of 2")):
        path.write_text(TURKISH.replace(old, new), encoding="utf-8")
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are absent")
def test_the_shared_cases():
    for name in ("name_lists", "step_files", "time_files", "step_index"):
        found = [(record.npts, record.dt, round(pga(record), 5)) for record in load_records(CASES / name, units="g")]
        assert found == [(400, 0.01, 0.3), (800, 0.005, 0.2)]
    assert [pga(read(CASES / "turkish.txt", channel=n)) for n in range(3)] == pytest.approx([0.3, 0.2, 0.1])
