"""Folders, archives and manifests, as people have them."""

import io
import tarfile
import zipfile

import archives
import numpy as np
import pytest
from archives import text_of
from helpers import ON_WINDOWS, command, command_json, quake
from scripted import oscillator, quietly, study_of

from fragilis.analysis import load_study
from fragilis.motions import InputError, load_records
from fragilis.motions.sets.pairs import pair_components

SEARCH = """ -- PEER Ground Motion Database Time Series Search Report --
 -- Summary of Metadata of Selected Records --
Result ID, Record Sequence Number, Scale Factor, Earthquake Name, Year, Station Name, Horizontal-1 Acc. Filename, \
Horizontal-2 Acc. Filename, Vertical Acc. Filename
1, 7, 2.5, "Somewhere, Nowhere", 2003, "Hill", RSN7_A090.AT2, RSN7_A360.AT2, RSN7_A-UP.AT2

 -- Scaled Spectra used in Search & Scaling --
Period (sec), RSN-7 SRSS pSa (g)
0.01, 0.3
"""


def gal(seed):
    return 100 * quake(seed, seconds=2.0).acceleration


def column(seed):
    return "".join(f"{value:.6f}\n" for value in gal(seed))


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in files.items():
            archive.writestr(name, own)
    return content.getvalue()


def lay(folder, files):
    for name, own in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(own.encode() if isinstance(own, str) else own)
    return folder


PEER = {
    "RSN7_A090.AT2": text_of(archives.peer(gal(0))),
    "RSN7_A360.AT2": text_of(archives.peer(gal(1), "360")),
    "RSN7_A-UP.AT2": text_of(archives.peer(gal(2), "UP")),
    "RSN7_A090.VT2": text_of(archives.peer(gal(3), quantity="VELOCITY TIME SERIES IN UNITS OF CM/S")),
    "_SearchResults.csv": SEARCH,
    "_readME.txt": "Thank you for downloading.\n1. Cite the database.\n",
    "map.png": b"\x89PNG\0\0\1",
    "__MACOSX/._RSN7_A090.AT2": b"\0\5",
}


@pytest.mark.parametrize("source", ["set", "set/*", "download"])
def test_peers_download(tmp_path, source):
    lay(tmp_path, {f"set/{name}": own for name, own in PEER.items()} | {"download": zipped(PEER)})
    found = load_records(source, folder=tmp_path)
    (pair,) = pair_components(found)
    assert (pair.name, pair.recording, found[0].event) == ("RSN7_A090 + RSN7_A360", "RSN7", "Somewhere, Nowhere 2003")
    assert sorted(reason.split()[-1] for _, reason in found.left_out) == ["history", "record", "record", "vertical"]
    assert "factors in _SearchResults.csv are not applied" in " ".join(found.summary())


def test_archives_within_archives_and_files_of_several_channels(tmp_path):
    with tarfile.open(fileobj=(tape := io.BytesIO()), mode="w:gz") as archive:
        for seed, (suffix, direction) in enumerate([("NS2", "4"), ("EW2", "5"), ("UD2", "6"), ("NS1", "1")]):
            content, entry = text_of(archives.knet(gal(seed), direction)).encode(), tarfile.TarInfo(f"A.{suffix}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    inner = zipped({"../../B.V2A": text_of(archives.geonet(gal(9)))})
    lay(tmp_path / "in", {"all.zip": zipped({"a.tar.gz": tape.getvalue(), "b.zip": inner})})
    found = load_records(tmp_path / "in" / "all.zip")
    assert [each.name for each in pair_components(found)] == ["A.EW2 + A.NS2", "B.N10E + B.N80W"]
    assert sorted(reason for _, reason in found.left_out) == ["from a borehole", "vertical", "vertical"]
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["all.zip"]


def test_duplicates_and_clashing_names_are_noticed(tmp_path):
    files = {"a/x.AT2": archives.peer(gal(0)), "b/x.AT2": archives.peer(gal(1)), "c.ASC": archives.esm(gal(0))}
    files["d.ASC"] = archives.esm(2 * gal(1))
    found = load_records(".", folder=lay(tmp_path, {name: text_of(lines) for name, lines in files.items()}))
    assert [each.name for each in found] == ["a/x.AT2", "b/x.AT2", "d"]
    assert found.left_out == [("c.ASC", "a duplicate of x")]
    assert "scaled copy" in found.warnings[0] and "go by their paths" in found.warnings[1]


MANIFEST = "Records of my thesis\nFile;dt (ms);Units;Label;Weight\nraw\\a.txt;10;gal;near;3\nraw/b.txt;20;g;far;0,5\n"


@pytest.mark.parametrize("source", ["list.csv", ".", "../all.zip"])
def test_a_manifest(tmp_path, source):
    files = {
        "list.csv": MANIFEST.encode("utf-16"),
        "raw/a.txt": column(0),
        "raw/b.txt": column(1),
        "raw/c.txt": "1\n2\n",
    }
    lay(tmp_path, {"all.zip": zipped(files)})
    first, second = load_records(source, folder=lay(tmp_path / "set", files))
    assert [(each.dt, each.label, each.weight) for each in (first, second)] == [(0.01, "near", 3), (0.02, "far", 0.5)]
    assert first.acceleration == pytest.approx(gal(0) / 100, abs=1e-7)


def test_all_the_faults_of_a_set_come_at_once(tmp_path):
    files = {
        "cut.AT2": PEER["RSN7_A090.AT2"][:900],
        "junk.AT2": b"\0\1" * 99,
        "bare.txt": column(0),
        "bad.zip": b"PK\3\4",
    }
    files["list.tsv"] = "file\tweight\nmissing.txt\t1\ncut.AT2\theavy\n"
    lay(tmp_path / "set", {name: own for name, own in files.items() if name != "list.tsv"})
    said = command("record", "set", cwd=lay(tmp_path, files), code=2).stderr
    assert all(
        words in said for words in ("cut.AT2: line", "junk.AT2: not a text", "time step", "bad.zip: the archive")
    )
    with pytest.raises(InputError, match=r"(?s)line 3: the weight.*line 2: .*missing\.txt"):
        load_records(tmp_path / "list.tsv")


def test_limits_are_refused_before_anything_is_read(tmp_path):
    with (tmp_path / "huge.AT2").open("wb") as huge:
        huge.truncate(201 * 2**20)
    lay(tmp_path, {"bomb.zip": zipped({"a.txt": b"0" * 30_000_000}), "deep.zip": zipped({"a.txt": "1"})})
    for _ in range(4):
        lay(tmp_path, {"deep.zip": zipped({"in.zip": (tmp_path / "deep.zip").read_bytes()})})
    for name, words in (("huge.AT2", "limit of 200 MB"), ("bomb.zip", "expands past the limit"), ("deep.zip", "deep")):
        with pytest.raises(InputError, match=words):
            load_records(tmp_path / name)


def test_a_weight_of_two_counts_as_two_records(tmp_path):
    records, script = [quake(seed, seconds=2.0) for seed in range(5)], oscillator(tmp_path)
    twice, weighted = [*records, records[0].changed(name="again")], [records[0].changed(weight=2.0), *records[1:]]
    curves = [
        quietly(study_of(script, records=own, analysis={"method": "ida"}), tmp_path / "out", 1).curve("damage")
        for own in (twice, weighted, records)
    ]
    assert (curves[1].median, curves[1].beta) == pytest.approx((curves[0].median, curves[0].beta), rel=1e-6)
    assert not np.isclose(curves[1].median, curves[2].median, rtol=1e-3)


def test_a_study_takes_a_windows_path_processes_on_request_and_tells_what_it_left_out(tmp_path):
    lay(tmp_path, {"data/peer.zip": zipped(PEER)})
    head = '[model]\ntype = "pier"\n[analysis]\nlevels = [0.1]\n[motions]\n'
    lay(tmp_path, {"s.toml": head + "records = 'data\\peer.zip'\nprocess = { baseline = 1, dt = 0.005 }\n"})
    assert (
        "Left out of the set, as vertical" in command("run", "s.toml", "--out", "out", "--jobs", 1, cwd=tmp_path).stderr
    )
    assert ">0.005<" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    refused = [('"data\\test.zip"', "single"), ('"C:\\Users"', "single")]
    if not ON_WINDOWS:
        refused.append(("'C:\\data\\peer.zip'", "Windows drive"))
    for line, words in refused:
        with pytest.raises(InputError, match=words):
            load_study(lay(tmp_path, {"s.toml": f"{head}records = {line}\n"}) / "s.toml")


def test_the_command_summarises_and_plots(tmp_path):
    lay(tmp_path, {"peer.zip": zipped(PEER), "one.AT2": PEER["RSN7_A090.AT2"]})
    found = command_json("record", "peer.zip", "--plot", "set.svg", "--periods", "0.5", cwd=tmp_path)
    assert [each["component"] for each in found["records"]] == ["90", "360"] and len(found["left_out"]) == 4
    assert command_json("record", "one.AT2", "--resample", 0.02, "--plot", "one.png", cwd=tmp_path)["npts"] == 100
    assert (tmp_path / "one.png").read_bytes().startswith(b"\x89PNG") and (tmp_path / "set.svg").exists()
