"""Tell code pages apart from a few channel names, where general detectors need paragraphs.

Each candidate decodes the same words, and a small model of its script prices the result. A cost is a negative
natural logarithm of a probability, so costs add up and the cheapest reading is the likeliest.
"""

import math
import re
from collections.abc import Callable

CODE_PAGES = {
    "cp1252": "Latin-1 (Windows-1252)",
    "cp1251": "CP1251 (Cyrillic)",
    "gbk": "GBK (Chinese)",
    "cp866": "CP866 (DOS Cyrillic)",
    "cp850": "CP850 (DOS Western)",
    "koi8-r": "KOI8-R (Cyrillic)",
}

_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff][\x80-\xffA-Za-z]{0,40}")
_ENOUGH_BYTES = 240  # of distinct words: by then the wrong readings are hundreds of units behind
_SEARCHED_BYTES = 4096  # from the first foreign byte

_UNLIKELY = 12.0  # box drawing, control codes, unassigned bytes
_SYMBOL = 4.5
_SYMBOLS = "°µ²³±§№«»–—·ºªØø×\u00a0"
_ODD_NEIGHBOUR = 3.5  # a capital after a small letter, or two scripts in one word
_RARE_PAGE = 4.0

# Per thousand letters of Russian; the Ukrainian and Belarusian letters get the lowest rate.
_CYRILLIC_RATES = (
    (90, "оаеи"),
    (55, "нтсрвлк"),
    (27, "мдпузб"),
    (14, "ыяьгчйф"),
    (7, "хжшюцщэ"),
    (2, "ъёіїєґў"),
)
_CYRILLIC = {letter: -math.log(rate / 1000) for rate, letters in _CYRILLIC_RATES for letter in letters}
_LATIN = dict.fromkeys("áãçéíóäöüñ", 2.6) | dict.fromkeys("àâêèôõúßåæø", 3.6) | dict.fromkeys("ëìîïòùûœ", 5.5)

# The working vocabulary of Chinese substations, which makes up most of any channel list.
_SUBSTATION_HANZI = frozenset(
    "电压流相线路母保护动作跳闸合开关断器位置零序正负主变高中低侧段差距离过重启起信号收发远方传通道故障录波装站厂"
    "备用量入出输接地间隔刀分联旁切换失灵闭锁告警报异常复归投退板检修状态频率功有无角度值三一二四五六七八九十单永"
    "纵后加速向元件触点手自同期抽取测计控制回源直交励磁机组定转子绕温瓦斯轻油力释放非全不致公共套管容抗消弧圈所甲"
    "乙丙东西南北山河江湖海城新大小上下左右内外前总辅助模拟数字采样名称时限反比例突振荡荷弹簧未储能就允许令命光纤"
    "口操箱屏柜第千伏安秒毫欧兆极阀桥滤网省市县局司水火风阳龙华平家州门性象事记件文型类和的试验短柱馈进压谐"
)
_SUBSTATION_COST, _COMMON_COST, _RARE_COST, _EXTENDED_COST = 6.0, 9.5, 12.5, 18.0


def guess_code_page(data: bytes) -> str:
    sample = _foreign_words(data)
    best, lowest = "cp1252", math.inf
    for encoding, price, prior in _MODELS:
        cost = prior + price(sample.decode(encoding, "replace"))
        if cost < lowest:
            best, lowest = encoding, cost
    return best


def _foreign_words(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 2, 0) if first else 0
    words = dict.fromkeys(_FOREIGN_WORD.findall(data, start, start + _SEARCHED_BYTES))
    return b" ".join(words)[:_ENOUGH_BYTES] + b" "


def _other_cost(char: str) -> float:
    return _SYMBOL if char in _SYMBOLS else _UNLIKELY


def _cyrillic_cost(text: str) -> float:
    total, before = 0.0, " "
    for char in text:
        if char > "\x7f":
            total += _CYRILLIC.get(char.lower()) or _other_cost(char)
            # "Uа" and "Iв" mix scripts on purpose, so only a small Latin letter counts against a neighbour.
            if before.islower() and (char.isupper() or before <= "z"):
                total += _ODD_NEIGHBOUR
        elif char.islower() and before > "\x7f":
            total += _ODD_NEIGHBOUR
        before = char
    return total


def _latin_cost(text: str) -> float:
    total = 0.0
    for before, char, after in zip(" " + text, text, text[1:], strict=False):
        if char <= "\x7f":
            continue
        total += _LATIN.get(char.lower()) or _other_cost(char)
        if char.isalpha() and char not in _SYMBOLS:
            if not ("A" <= before <= "z" or "A" <= after <= "z"):
                total += _ODD_NEIGHBOUR  # accents stand among plain letters
            if char.isupper() and before.islower():
                total += _ODD_NEIGHBOUR
    return total


def _chinese_cost(text: str) -> float:
    return sum(_hanzi_cost(char) for char in text if char > "\x7f")


def _hanzi_cost(char: str) -> float:
    if char in _SUBSTATION_HANZI:
        return _SUBSTATION_COST
    code = char.encode("gb2312", "ignore")
    if not code:
        return _EXTENDED_COST
    # GB 2312 keeps punctuation and Roman numerals in rows A1-A3, and the 3,755 common characters in B0-D7.
    return _COMMON_COST if code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7 else _RARE_COST


_MODELS: tuple[tuple[str, Callable[[str], float], float], ...] = (
    ("cp1252", _latin_cost, 0.0),
    ("cp1251", _cyrillic_cost, 0.0),
    ("gbk", _chinese_cost, 0.0),
    ("cp866", _cyrillic_cost, 0.5),
    ("cp850", _latin_cost, _RARE_PAGE),
    ("koi8-r", _cyrillic_cost, _RARE_PAGE),
)
