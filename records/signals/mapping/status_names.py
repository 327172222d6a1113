"""What one status channel's name means."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from typing import Literal, get_args

from records.signals.mapping.analog_names import COLOURS
from records.signals.mapping.status_words import DMF_FLAGS, FIRST_WORDS, MNEMONICS, PIECES, WORDS
from records.signals.mapping.text import CHINESE, NAME_CACHE, compiled, fold, latin
from records.signals.roles import Function, SignalRole

Phase = Literal["A", "B", "C"]
Tags = frozenset[str]


class Certainty(IntEnum):
    """How plainly a name says what its role claims."""

    TIMER = 0  # an element timed out
    IMPLIED = 1  # only the function or the breaker is named: "21 Z1", "DJ704 A"
    OPERATED = 2  # a function operated, which may or may not be wired to trip
    STATED = 3


@dataclass(frozen=True)
class Meaning:
    role: SignalRole
    certainty: Certainty = Certainty.STATED
    phase: Phase | None = None
    function: Function | None = None
    zone: int | None = None
    mnemonic: bool = False
    letters: tuple[tuple[str, str], ...] = ()  # (letter, its surroundings) for each letter that may be a phase


_FUNCTIONS: tuple[Function, ...] = (
    "breaker_failure", "pole_disagreement", "intertrip", "manual", "out_of_step", "switch_onto_fault",
    "differential", "pilot", "distance", "earth_fault", "overcurrent", "other",
)  # fmt: skip
_FUNCTION_TAGS = frozenset(function.upper() for function in get_args(Function))
_NOTHING: Tags = frozenset()
_LONGEST_PHRASE = 3
_SHORTEST_STEM = 3
_PHASES: dict[str, Phase] = {"a": "A", "b": "B", "c": "C", "1": "A", "2": "B", "3": "C"}
_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "一": 1, "二": 2, "三": 3, "四": 4}

_WORD = r"[\u4e00-\u9fff]+|[a-zа-я\d]+"
_PART = r"\d+|[a-z]+|[а-я]+"
# Input numbers, voltage levels, Siemens' mark of an input, and the state that GE appends to every operand.
_NOISE = r"^\[\d+\]|^\d+-(?=\D|\d+kv)|^d[io](?:\d+\.\d+|_)|^>|\(\d+\)$|\s(?:on|ion|von)$|\d+ ?(?:kv|кв)"
_STATED_PHASE = (
    r"([abc])(?:相|跳)|跳([abc])|(?<![a-zа-я])(?:phase|phs?|fase|pole|фaз[aы]|ф)[ _.]*([abc])(?![a-zа-я])"
    r"|(?<![a-z\d])([abc])[ _-]?(?:ph|phase)(?![a-z])|(?:(?<![a-z])|tr|st|trip|fw|1p)l([123])(?!\d)"
)
_SEVERAL_PHASES = r"l[12][ ,-]?l?[23]|3[ -]?p|三相|(?<![a-z])a[ ,/-]b(?![a-z])"
_LONE_LETTER = rf"(?:(?<![a-zа-я])|(?<=trip)|(?<=trp)|(?<=ph))(?:[abcrywstv]|{COLOURS})(?![a-zа-я\d])"
_ZONE = (
    r"(?:zone|zona|(?<![a-z])z|tripz|trz|dz|zm[a-z]{0,2}0?|pdis)[ _]?([1-5])(?!\d)"
    r"|(?<![a-z\d])([1-5]|i{1,3}|iv|v|[一二三四])[ _-]?(?:段|ст|зон)"
)
_STAGE = r"(?:(?<![a-z])|trip|tr)z[1-5](?!\d)|(?<![a-z])z(?![a-zа-я\d])"
_COMPARISON = r"(?<![a-z])3?(?:(i[ne0o]\d?)|(i(?:ph)?)|[uvf][a-z\d-]*)[<>]"  # IN>>, I>, V<


@dataclass(frozen=True)
class _Vocabulary:
    words: dict[str, Tags]
    stems: dict[str, Tags]
    phrase_starts: frozenset[str]


@cache
def _vocabulary() -> _Vocabulary:
    entries = {word: frozenset(tags.split()) for tags, words in WORDS.items() for word in words.split()}
    return _Vocabulary(
        {word: tags for word, tags in entries.items() if not word.endswith("*")},
        {word[:-1]: tags for word, tags in entries.items() if word.endswith("*")},
        frozenset(word.split("_")[0] for word in entries if "_" in word),
    )


@cache
def _chinese() -> re.Pattern[str]:
    words = (word for word in _vocabulary().words if word[0] >= CHINESE)
    return re.compile("|".join(sorted(words, key=len, reverse=True)))


@cache
def _mnemonics() -> re.Pattern[str]:
    """One pattern for the whole table; the group that matched gives the row."""
    rows = (re.sub(r"\?P<\w+>", "?:", pattern) for pattern, _ in MNEMONICS)
    return re.compile("|".join(f"({row})" for row in rows))


@lru_cache(NAME_CACHE)
def _listed(word: str) -> Tags:
    known = _vocabulary()
    if word in known.words:
        return known.words[word]
    stems = (word[:length] for length in range(len(word), _SHORTEST_STEM - 1, -1))
    return next((known.stems[stem] for stem in stems if stem in known.stems), _NOTHING)


@lru_cache(NAME_CACHE)
def word_tags(word: str) -> Tags:
    if word[0] >= CHINESE:
        return _NOTHING.union(*map(_listed, _chinese().findall(word)))
    if tags := _listed(word):
        return tags
    parts = compiled(_PART).findall(word)
    if len(parts) == 1:
        marked = f"^{word}$"
        return frozenset(tag for piece, tags in PIECES.items() if piece in marked for tag in tags.split())
    if parts[0].isdigit():  # a device number with a suffix: 67NP, 21ZBU, 79AR
        return (_listed(parts[0] + parts[1][0]) or _listed(parts[0])).union(*map(word_tags, parts[1:2]))
    return _NOTHING.union(*(word_tags(part) for part in parts if not part.isdigit()))


def _phrase(words: list[str]) -> tuple[Tags, int]:
    """The longest listed phrase that `words` open with, and its length."""
    known = _vocabulary()
    for length in range(len(words), 1, -1):
        phrase, last = "_".join(words[:length]), len(words[length - 1])
        stems = (phrase[: len(phrase) - cut] for cut in range(last))
        if tags := known.words.get(phrase) or next((known.stems[s] for s in stems if s in known.stems), None):
            return tags, length
    return _NOTHING, 1


def _tags(text: str) -> Tags:
    words = compiled(_WORD).findall(text)
    starts = _vocabulary().phrase_starts
    tags = set(FIRST_WORDS.get(words[0], "").split()) if words else set()
    at = 0
    while at < len(words):
        found, length = _phrase(words[at : at + _LONGEST_PHRASE]) if words[at] in starts else (_NOTHING, 1)
        # A plain number is a device only near the head of a name: "21 trip", not "Virt Op 50".
        if found or at < 2 or not words[at].isdigit():
            tags |= found or word_tags(words[at])
        at += length
    if "comparator" in tags and "trip" in tags and _is_comparator(words):
        tags = tags - {"trip"} | {"start"}
    if not tags & _FUNCTION_TAGS:
        if "z" in text and compiled(_STAGE).search(text):
            tags.add("DISTANCE")
        elif ("<" in text or ">" in text) and (stage := compiled(_COMPARISON).search(text)):
            tags.add("EARTH_FAULT" if stage[1] else "OVERCURRENT" if stage[2] else "OTHER")
    return frozenset(tags)


def _is_comparator(words: list[str]) -> bool:
    """Of a name with a trip word: "Откл. I2" is a comparator, but "Откл. от РТ" and "I2> Trip" are trips."""
    transliterated = any(word.startswith(("rnm", "rs", "i2t")) for word in words)
    return ("откл" in words or transliterated) and "от" not in words


@lru_cache(NAME_CACHE)
def read_status_name(name: str) -> Meaning | None:
    text = compiled(_NOISE).sub("", fold(name)).strip()
    if mnemonic := _mnemonics().fullmatch(text):
        return _mnemonic(text, *MNEMONICS[(mnemonic.lastindex or 1) - 1])
    return describe(_tags(text), text)


def _mnemonic(text: str, pattern: str, tags: str) -> Meaning | None:
    meaning = describe(frozenset(tags.split()), "")
    match = compiled(pattern).fullmatch(text) if "?P" in pattern else None
    groups = match.groupdict() if match else {}
    phase, zone = groups.get("phase") or groups.get("phase2"), groups.get("zone")
    return meaning and replace(meaning, phase=_PHASES.get(phase or ""), zone=int(zone) if zone else None, mnemonic=True)


def read_dmf_flag(flag: str) -> Meaning | None:
    stem, _, phase = flag.partition("Phs")
    return describe(frozenset(DMF_FLAGS.get(stem, "").split()), f"phase {phase.lower()}")


def describe(tags: Tags, text: str) -> Meaning | None:
    found = _role(tags) if tags else None
    return _meaning(*found, tags, text) if found else None


def in_role(name: str, role: SignalRole) -> Meaning:
    """For a channel whose role the settings give."""
    found = read_status_name(name)
    if found and found.role == role:
        return replace(found, certainty=Certainty.STATED)
    return _meaning(role, Certainty.STATED, _tags(fold(name)), fold(name))


def _meaning(role: SignalRole, certainty: Certainty, tags: Tags, text: str) -> Meaning:
    function = _function(tags) if role in ("trip", "start") and "retrip" not in tags else None
    zone = _zone(text) if function == "distance" else None
    return Meaning(role, certainty, _phase(text), function, zone, letters=_letters(text))


def _role(tags: Tags) -> tuple[SignalRole, Certainty] | None:
    if tags & {"fault", "plant"} and not tags & {"trip", "start", "operate"}:
        tags |= {"fail"}
    if "vt" in tags and tags & {"fail", "trip"} and not tags & _FUNCTION_TAGS:
        return "vt_failure", Certainty.STATED
    if "aside" in tags or "fail" in tags:
        return None
    if "swing" in tags and "trip" not in tags:
        return "swing_block", Certainty.STATED
    if "block" in tags:
        return None
    if role := _scheme_role(tags):
        return role, Certainty.STATED
    if tags & {"BREAKER_FAILURE", "reclose"} and "retrip" not in tags:
        return None
    return _breaker_role(tags) or _protection_role(tags)


def _scheme_role(tags: Tags) -> SignalRole | None:
    if "send" in tags and (
        "trip" not in tags or not tags & {"DIFFERENTIAL", "OTHER", "OVERCURRENT"}
    ):  # TX, a transformer
        return "pilot_send"
    if "receive" in tags and ("trip" not in tags or "INTERTRIP" in tags):
        return "pilot_receive"
    if tags & {"start", "element", "retrip"}:
        return None
    if "BREAKER_FAILURE" in tags:
        return "breaker_failure"
    if "reclose" in tags and "trip" not in tags:
        return "reclose"
    return None


def _breaker_role(tags: Tags) -> tuple[SignalRole, Certainty] | None:
    if "breaker" not in tags or tags & _FUNCTION_TAGS or tags & {"command", "start", "operate"}:
        return None
    if "closed" in tags:
        return "breaker_closed", Certainty.STATED
    if "open" in tags:
        return "breaker_open", Certainty.STATED
    return None if "trip" in tags else ("breaker_closed", Certainty.IMPLIED)


def _protection_role(tags: Tags) -> tuple[SignalRole, Certainty] | None:
    named = bool(tags & _FUNCTION_TAGS)
    if "start" in tags:
        return "start", Certainty.STATED
    if "trip" in tags or tags >= {"open", "command"}:
        return "trip", Certainty.STATED
    if "element" in tags:
        return ("start", Certainty.STATED) if named else None
    if "timer" in tags:
        return "trip", Certainty.TIMER
    if "operate" in tags:
        return "trip", Certainty.OPERATED if named or "protection" in tags else Certainty.IMPLIED
    if named and not tags & {"MANUAL", "command", "position"}:
        return "trip", Certainty.IMPLIED
    return None


def _function(tags: Tags) -> Function | None:
    if "swing" in tags:
        return "out_of_step"
    if tags >= {"open", "command"} and "trip" not in tags:
        return "manual"
    function = next((function for function in _FUNCTIONS if function.upper() in tags), None)
    return "earth_fault" if function == "overcurrent" and "earth" in tags else function


def _phase(text: str) -> Phase | None:
    """Only where the name says outright that the letter is a phase."""
    found = compiled(_STATED_PHASE).search(latin(text))
    if not found or compiled(_SEVERAL_PHASES).search(text):
        return None
    return _PHASES[found[found.lastindex or 0]]


def _letters(text: str) -> tuple[tuple[str, str], ...]:
    """A lone letter may as well name a line or a protection system: only its siblings can show it to be a phase."""
    text = latin(text)
    return tuple(
        (found[0][0], f"{text[max(found.start() - 4, 0) : found.start()]}*{text[found.end() : found.end() + 4]}")
        for found in compiled(_LONE_LETTER).finditer(text)
    )


def _zone(text: str) -> int | None:
    found = compiled(_ZONE).search(text)
    if not found:
        return None
    number = found[1] or found[2]
    return _NUMERALS.get(number) or int(number)
