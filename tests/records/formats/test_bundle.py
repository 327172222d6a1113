import os
import struct
import sys
import tracemalloc
import zipfile

import pytest

from records.errors import RecordError
from records.formats.bundle import Bundle, bundles_from_files, find_bundles
from records.formats.limits import Limits
from records.formats.pairing import SMALL_FOLDER, pair_paths
from records.formats.reader import read, read_bundle
from tests.support.comtrade_files import CFG, ascii_dat, assert_samples, cff, edited, pair, save, warned, zipped


def summary(found):
    return [(item.source, sorted(item.files) if isinstance(item, Bundle) else item.code) for item in found]


def refusal(path):
    with pytest.raises(RecordError) as caught:
        read(path)
    assert caught.value.source == os.fspath(path)
    return caught.value.code


def test_pairing_by_folder_and_stem_in_any_case():
    names = ["x/A.CFG", "x/a.dat", "x/a.Hdr", "x/settings.toml", "x/b.cff", "x/b.toml", "y/a.cfg", "y/c.dat"]
    assert [(p.paths, p.missing) for p in pair_paths([*names, "x/._a.cfg", "x/notes.txt"])] == [
        (("x/A.CFG", "x/a.dat", "x/a.Hdr", "x/settings.toml"), None),
        (("x/b.cff", "x/b.toml"), None),
        (("y/a.cfg",), "dat"),
        (("y/c.dat",), "cfg"),
    ]


@pytest.mark.parametrize(
    ("others", "wanted"),
    [(["a.rio", "z.rio"], ["a.rio"]), (["z.xrio"], ["z.xrio"]), (["y.rio", "z.rio"], []), (["b.cff", "b.rio"], [])],
)
def test_relay_settings_belong_to_a_record_by_name_or_by_being_the_only_ones(others, wanted):
    assert list(pair_paths(["a.cff", *others])[0].paths[1:]) == wanted


@pytest.mark.parametrize("crowd", [0, SMALL_FOLDER + 1])
@pytest.mark.parametrize("dat", ["a.b.dat", "a.b.DAT", "A.B.Dat"])
def test_a_named_record_finds_its_files(tmp_path, monkeypatch, crowd, dat):
    files = {"a.b.cfg": CFG.encode(), dat: ascii_dat(), "a.b.HDR": b"Z1", "settings.toml": b"nominal_kv = 220"}
    monkeypatch.chdir(save(tmp_path, files | {f"{n}.txt": b"" for n in range(crowd)}))
    for given in ("./a.b.cfg", dat):
        record = read(given)
        assert_samples(record)
        assert record.source == given
        assert record.side_file("toml").text == "nominal_kv = 220"
    assert read("a.b.cfg").side_file("hdr").text == "Z1"


def test_a_lone_rio_is_reported_as_an_assumption(tmp_path):
    record = read(save(tmp_path, pair() | {"relay.rio": b"BEGIN"}) / "a.cfg")
    assert record.side_file("rio").name == "relay.rio" and warned(record, "relay.rio was taken")


def test_read_takes_a_folder_or_zip_of_exactly_one_record(tmp_path):
    save(tmp_path, pair("one/a") | {"one.zip": zipped(pair("deep/a")), "two.zip": zipped(pair("a") | pair("b"))})
    for path in (tmp_path / "one", tmp_path / "one.zip"):
        assert_samples(read(path))
        assert read(path).source == str(path)
    assert refusal(tmp_path / "two.zip") == refusal(tmp_path) == "several_records"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems store only Unicode names")
def test_names_that_an_unpacker_left_in_a_code_page(tmp_path):
    (bundle,) = find_bundles(save(tmp_path, pair(os.fsdecode("Авария 1".encode("cp866")))))
    assert summary([bundle]) == [(str(tmp_path / "Авария 1.cfg"), ["Авария 1.cfg", "Авария 1.dat"])]


def test_errors_name_the_cause(tmp_path):
    save(tmp_path, {"a.cfg": CFG.encode(), "b.dat": b"1", "c.pdf": b"%PDF", "d.zip": b"junk", "e/f.hdr": b""})
    assert {
        name: refusal(tmp_path / name) for name in ("a.cfg", "b.dat", "c.pdf", "d.zip", "e", "e/f.hdr", "g.cfg")
    } == {
        "a.cfg": "missing_dat",
        "b.dat": "missing_cfg",
        "c.pdf": "not_comtrade",
        "d.zip": "bad_archive",
        "e": "no_record",
        "e/f.hdr": "not_comtrade",
        "g.cfg": "not_found",
    }


def test_a_folder_is_loaded_one_record_at_a_time(tmp_path):
    found = find_bundles(save(tmp_path, pair("a") | pair("b") | pair("c")))
    assert next(found).source == str(tmp_path / "a.cfg")
    (tmp_path / "b.dat").unlink()
    assert [item.code if isinstance(item, RecordError) else "read" for item in found] == ["not_found", "read"]


def test_an_upload_with_nested_archives_and_loose_settings():
    inner = zipped({"c.cff": cff()})
    upload = {"x.zip": zipped(pair("d\\b") | {"d/in.zip": inner, "lone.cfg": b""}), "settings.toml": b"", **pair("a")}
    assert summary(bundles_from_files(upload)) == [
        ("a.cfg", ["a.cfg", "a.dat", "settings.toml"]),
        ("x.zip/lone.cfg", "missing_dat"),
        ("x.zip/d/b.cfg", ["b.cfg", "b.dat", "settings.toml"]),
        ("x.zip/d/in.zip/c.cff", ["c.cff", "settings.toml"]),
    ]


@pytest.mark.parametrize(("stem", "encoding"), [("故障录波", "gbk"), ("Авария", "cp866"), ("Störung", "cp850")])
def test_zip_names_in_a_code_page(stem, encoding):
    raw = stem.encode(encoding)
    data = zipped(pair("#" * len(raw)), zipfile.ZIP_STORED).replace(b"#" * len(raw) + b".", raw + b".")
    assert summary(bundles_from_files({"x.zip": data})) == [(f"x.zip/{stem}.cfg", [f"{stem}.cfg", f"{stem}.dat"])]


@pytest.mark.parametrize("stem", ["../a", "b/../../a", "..\\a"])
def test_paths_cannot_escape(stem):
    assert [item.code for item in bundles_from_files({"x.zip": zipped(pair(stem))})] == ["unsafe_path"]
    assert [item.code for item in bundles_from_files(pair(stem))] == ["unsafe_path"]


@pytest.mark.parametrize("stem", ["/etc/a", "C:\\etc\\a"])
def test_absolute_paths_become_relative(stem):
    assert summary(bundles_from_files(pair(stem))) == [("etc/a.cfg", ["a.cfg", "a.dat"])]


def test_a_damaged_member_fails_alone():
    data = zipped(pair("a", edited("North", "South")) | pair("b"), zipfile.ZIP_STORED).replace(b"South", b"Sooth")
    assert summary(bundles_from_files({"x.zip": data})) == [
        ("x.zip/a.cfg", "bad_archive"),
        ("x.zip/b.cfg", ["b.cfg", "b.dat"]),
    ]


def test_an_entry_that_understates_its_size_is_not_inflated():
    size = 20_000_000
    data = zipped({"a.cff": bytes(size)}).replace(struct.pack("<I", size), struct.pack("<I", 100))
    tracemalloc.start()
    found = summary(bundles_from_files({"x.zip": data}))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [("x.zip/a.cff", "bad_archive")] and peak < size / 10


def test_methods_whose_output_cannot_be_bounded_are_refused():
    (error,) = bundles_from_files({"x.zip": zipped(pair(), zipfile.ZIP_BZIP2)})
    assert "Deflate" in error.message


NESTED = {"x.zip": zipped({"y.zip": zipped(pair())})}


@pytest.mark.parametrize(
    ("name", "needed", "files"),
    [
        ("file_bytes", len(ascii_dat()), pair()),
        ("text_bytes", len(CFG), pair()),
        ("text_bytes", len(CFG), {"a.cff": cff()}),
        ("unpacked_bytes", len(CFG) + len(ascii_dat()), {"x.zip": zipped(pair())}),
        ("unpacked_bytes", len(CFG) + len(ascii_dat()) + len(zipped(pair())), NESTED),
        ("files", 2, pair()),
        ("files", 4, NESTED),
        ("nesting", 2, NESTED),
        ("channels", 4, pair()),
        ("channels", 4, pair(cfg=edited("4,2A,2D", "3,2A,1D"))),
        ("status_changes", 3, pair()),
    ],
    ids=range(11),
)
def test_each_limit_just_under_and_just_over(name, needed, files):
    def outcome(limits):
        (item,) = bundles_from_files(files, limits)
        try:
            return read_bundle(item, limits).samples if isinstance(item, Bundle) else item.code
        except RecordError as error:
            return error.code

    assert outcome(Limits(**{name: needed})) == 40
    assert outcome(Limits(**{name: needed - 1})) == "limit_exceeded"


def test_a_huge_directory_is_refused_before_it_is_parsed(monkeypatch):
    data = zipped({f"{n}.txt": b"" for n in range(2000)}, zipfile.ZIP_STORED)
    monkeypatch.delattr(zipfile, "ZipInfo")
    assert [item.code for item in bundles_from_files({"x.zip": data}, Limits(files=100))] == ["limit_exceeded"]


def test_files_on_disk_are_limited_too(tmp_path):
    path = save(tmp_path, pair()) / "a.cfg"
    assert read(path, Limits(file_bytes=len(ascii_dat()))).samples == 40
    assert summary(find_bundles(path, Limits(file_bytes=len(ascii_dat()) - 1))) == [(str(path), "limit_exceeded")]
