"""Names in Windows' code pages, and study files that are nested too deeply."""

import os
import sys
import time
import zipfile

import pytest
from helpers import at2_text, command, quake

from fragilis.analysis import load_study
from fragilis.analysis.study.loading import parse_setting
from fragilis.motions import InputError, load_records, read

SAMPLES = "0.1\n-0.2\n0.15\n"
NAMES = {
    "cp1251": ["Спитак", "Газли", "Землетрясение", "ближняя зона", "Ташкент_1966", "Сочи"],
    "gbk": ["汶川", "唐山", "汶川地震", "卧龙", "天津波", "近场", "远场", "什邡八角"],
    "cp932": ["神戸", "兵庫県南部地震", "エルセントロ", "八戸", "熊本", "東北", "十勝沖", "能登"],
    "cp949": ["경주", "포항", "지진", "시험 자료", "근거리"],
    "cp1252": ["Düzce", "Cañón", "São João", "Größe", "L’Aquila", "Concepción", "Direção"],  # noqa: RUF001
}
EVERY_NAME = [(encoding, name) for encoding, names in NAMES.items() for name in names]


def labelled(folder, label, encoding, title=""):
    (folder / "a.txt").write_text(SAMPLES)
    (folder / "m.csv").write_bytes(f"{title}file,dt,units,label\na.txt,0.01,g,{label}\n".encode(encoding))
    return folder / "m.csv"


def zipped(path, name, encoding):
    """As Windows writes one: the name in a code page, and not marked as Unicode."""
    raw = name.encode(encoding)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Q" * len(raw) + ".txt", SAMPLES)
    path.write_bytes(path.read_bytes().replace(b"Q" * len(raw) + b".txt", raw + b".txt"))
    return path


@pytest.mark.parametrize(("encoding", "name"), EVERY_NAME)
def test_one_short_name_is_enough(tmp_path, encoding, name):
    assert load_records(labelled(tmp_path, name, encoding))[0].label == name
    (tmp_path / "r.AT2").write_bytes(at2_text(quake(seconds=1), f"Made up, 1/2/2003, {name}, 90").encode(encoding))
    assert read(tmp_path / "r.AT2").station == name
    (tmp_path / "s.toml").write_bytes(f'name = "{name}"\n[model]\ntype = "pier"\n'.encode(encoding))
    assert load_study(tmp_path / "s.toml").name == name


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp866", "Спитак"),
        ("cp1251", "Газли"),
        ("gbk", "汶川地震"),
        ("cp932", "十勝沖"),
        ("cp437", "Düzce"),
        ("utf-8", "神戸"),
    ],
)
def test_names_in_a_zip(tmp_path, encoding, name):
    assert load_records(zipped(tmp_path / "a.zip", name, encoding), dt=0.01, units="g")[0].name == name


def test_doubt_is_told_and_a_key_or_a_comment_settles_it(tmp_path):
    found = load_records(labelled(tmp_path, "版本", "gbk"))
    assert "(版本)" in found.warnings[0] and "encoding in [motions]" in found.warnings[0]
    for found in (
        load_records(labelled(tmp_path, "版本", "gbk"), encoding="gbk"),
        load_records(labelled(tmp_path, "版本", "gbk", "# coding: gbk\n")),
        load_records(labelled(tmp_path, "版本", "utf-8"), encoding="cp1251"),
    ):
        assert (found[0].label, found.warnings) == ("版本", [])
    assert load_records(zipped(tmp_path / "a.zip", "版本", "gbk"), dt=0.01, units="g", encoding="gbk")[0].name == "版本"
    (tmp_path / "s.toml").write_bytes(
        'name = "版本"\n[model]\ntype = "pier"\n[motions]\nencoding = "gbk"\n'.encode("gbk")
    )
    assert load_study(tmp_path / "s.toml").name == "版本"


def test_a_name_that_is_utf8_by_chance(tmp_path):
    assert "山隆".encode("gbk").decode("utf-8")
    assert load_records(labelled(tmp_path, "山隆", "gbk"), encoding="gbk")[0].label == "山隆"


def test_the_files_that_a_list_names_settle_it_too(tmp_path):
    (tmp_path / "版本.txt").write_text(SAMPLES)
    (tmp_path / "GMR_names.txt").write_bytes("版本.txt\n".encode("gbk"))
    (tmp_path / "GMR_dts.txt").write_text("0.02\n")
    assert [(record.name, record.dt) for record in load_records(tmp_path, units="g")] == [("版本", 0.02)]
    (tmp_path / "m.csv").write_bytes("file,units\n版本.txt,g\n".encode("gbk"))
    assert load_records(tmp_path / "m.csv")[0].name == "版本"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep names in Unicode")
def test_a_name_on_the_disk_that_is_in_a_code_page(tmp_path):
    (path := tmp_path / os.fsdecode("汶川地震.txt".encode("gbk"))).write_text(SAMPLES)
    assert load_records(tmp_path, dt=0.01, units="g")[0].name == read(path, dt=0.01, units="g").name == "汶川地震"


@pytest.mark.parametrize(("encoding", "message"), [("klingon", "not known"), ("hex", "not known"), ("ascii", "line 2")])
def test_a_wrong_encoding_is_refused(tmp_path, encoding, message):
    with pytest.raises(InputError, match=message):
        load_records(labelled(tmp_path, "唐山", "gbk"), encoding=encoding)


DEEP = 100_000
NESTED = {
    "lists": "x = " + "[" * DEEP + "]" * DEEP,
    "unclosed lists": "x = " + "[" * DEEP,
    "tables": "x = " + "{a = " * DEEP + "1" + "}" * DEEP,
    "a dotted key": "a." * DEEP + "a = 1",
    "a quoted key": '"a" . ' * DEEP + "a = 1",
    "a header": "[" + "a." * DEEP + "a]",
    "keys within tables": "x = " + ("{" + "a." * 30 + "a = ") * 30 + "1" + "}" * 30,
}


@pytest.mark.parametrize("form", NESTED)
def test_a_study_that_is_nested_too_deeply(tmp_path, form):
    (tmp_path / "s.toml").write_text(f'[model]\ntype = "pier"\n{NESTED[form]}\n')
    start = time.process_time()
    with pytest.raises(InputError, match=r"s\.toml.*nested too deeply") as error:
        load_study(tmp_path / "s.toml")
    assert time.process_time() - start < 2 and len(str(error.value)) < 400


def test_a_setting_that_is_nested_too_deeply(tmp_path):
    (tmp_path / "s.toml").write_text('[model]\ntype = "pier"\n')
    assert "nested too deeply" in command("modes", tmp_path / "s.toml", "--set", "x=" + "[" * DEEP, code=2).stderr
    with pytest.raises(InputError, match="nested too deeply"):
        parse_setting("a." * DEEP + "a=1")
    endless = []
    endless.append(endless)
    with pytest.raises(InputError, match="nested too deeply"):
        load_study(tmp_path / "s.toml", {"model.height": endless})


def test_brackets_and_dots_in_text_are_not_nesting(tmp_path):
    levels = ", ".join(str(n / 8) for n in range(1, 60))
    text = f'# {"[." * 99}\n[model]\ntype = "pier"\n[motions]\nrecords = "{"[a." * 99}"\n'
    text += f'[analysis]\nmethod = "stripes"\nlevels = [{levels}]\n'
    (tmp_path / "s.toml").write_text(text)
    assert len(load_study(tmp_path / "s.toml").analysis.levels) == 59
