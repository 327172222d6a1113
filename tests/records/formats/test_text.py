import pytest

from records.formats.text import decode_text
from tests.support.comtrade_files import edited, pair, read_files

RUSSIAN = ["Ток фазы А", "Отключение", "ПС Северная", "СРАБАТЫВАНИЕ", "Пуск ДЗ", "кВ", "3Iо,Uв,Uс", "РПВ,РПО,УРОВ"]
CHINESE = ["保护跳闸", "A相电流", "母线电压", "断路器合位", "启动", "220kV襄樊变", "Ⅱ母Ua", "南瑞继保"]
WESTERN = ["Auslösung", "Tensão fase A", "Proteção", "Déclenché", "Señal,Posición", "Temp °C", "µs", "Überstrom"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [(name, encoding) for name in RUSSIAN for encoding in ("cp1251", "cp866")]
    + [(name, "gbk") for name in CHINESE]
    + [(name, "cp1252") for name in WESTERN]
    + [("Напряжение фазы А", "koi8-r"), ("Auslösung Stufe für Störung", "cp850")],
)
def test_one_name_is_enough_to_tell_the_code_page(name, encoding):
    decoded = decode_text(f"1,{name},,,0\r\n".encode(encoding))
    assert (decoded.text, decoded.guessed) == (f"1,{name},,,0\r\n", True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_never_a_guess(encoding):
    decoded = decode_text("1,Ток,电流,Ω,0.001,0,0\n".encode(encoding))
    assert (decoded.text, decoded.warning("a")) == ("1,Ток,电流,Ω,0.001,0,0\n", None)


def test_utf8_with_a_name_cut_inside_a_character():
    assert decode_text("线路保护跳闸,断路器合位".encode()[:-1] + b",0").text == "线路保护跳闸,断路器合\ufffd,0"


def test_xml_that_declares_its_encoding_is_believed():
    text = '<?xml version="1.0" encoding="Shift_JIS"?><a>遮断器</a>'
    assert decode_text(text.encode("shift_jis")).text == text


def test_each_file_of_a_record_has_its_own_encoding():
    files = pair(cfg=edited("TRIP", "保护跳闸").encode("gbk")) | {
        "a.DMF": "电流".encode(),
        "a.hdr": "Proteção".encode("cp1252"),
    }
    record = read_files(files)
    assert record.status[0].name == "保护跳闸"
    assert [(file.kind, file.text) for file in record.side_files] == [("hdr", "Proteção"), ("dmf", "电流")]
    assert sorted(warning.split(" read as ")[1][:3] for warning in record.warnings) == ["GBK", "Lat"]
