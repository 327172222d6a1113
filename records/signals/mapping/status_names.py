"""What one status channel's name means."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from typing import Literal, cast, get_args

from records.signals.mapping.status_words import DMF_FLAGS, MNEMONICS, PIECES, WORDS
from records.signals.mapping.text import NAME_CACHE, fold, latin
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


_FUNCTIONS: tuple[Function, ...] = (
    "breaker_failure", "pole_disagreement", "intertrip", "manual", "out_of_step", "switch_onto_fault",
    "differential", "pilot", "distance", "earth_fault", "overcurrent", "other",
)  # fmt: skip
_FUNCTION_TAGS = frozenset(function.upper() for function in get_args(Function))
_NOTHING: Tags = frozenset()
_LONGEST_PHRASE = 3
_SHORTEST_STEM = 3
_PHASES = {"a": "A", "b": "B", "c": "C", "1": "A", "2": "B", "3": "C", "r": "A", "y": "B", "s": "B", "t": "C", "v": "C"}
_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "一": 1, "二": 2, "三": 3, "四": 4}

_PATTERNS = {
    "word": r"[\u4e00-\u9fff]+|[a-zа-я\d]+",
    "part": r"\d+|[a-z]+|[а-я]+",
    # Input numbers, and the state that GE appends to every operand.
    "noise": r"^\[\d+\]|^\d+-(?=\D|\d+kv)|^d[io]\d+\.\d+|\(\d+\)$|\s(?:on|ion|von)$|\d+ ?(?:kv|кв)",
    "phase": (
        r"([abc])(?:相|跳)|跳([abc])|(?:phase|phs?|fase|pole|фaзa|фaзы|ф)[ _.]*([abcry])(?![a-z])"
        r"|(?:(?<![a-z])|tr|st|trip)l([123])(?!\d)|(?:trip|(?<![a-zа-я\d.]))([abcryv])(?![a-zа-я\d./])"
    ),
    "several phases": r"l1[ ,-]?l?2|l2[ ,-]?l?3|3[ -]?p|三相|a[ ,/-]b",
    "zone": (
        r"(?:zone|zona|(?<![a-z])z|zm[a-z]{0,2}0?|pdis)[ _]?([1-5])(?!\d)"
        r"|(?<![a-z\d])([1-5]|i{1,3}|iv|v|[一二三四])[ _-]?(?:段|ст|зон)"
    ),
}


@cache
def _pattern(key: str) -> re.Pattern[str]:
    return re.compile(_PATTERNS[key])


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
    words = (word for word in _vocabulary().words if word[0] >= "\u4e00")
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
    if word[0] >= "\u4e00":
        return _NOTHING.union(*map(_listed, _chinese().findall(word)))
    if tags := _listed(word):
        return tags
    parts = _pattern("part").findall(word)
    if len(parts) == 1:
        marked = f"^{word}$"
        return frozenset(tag for piece, tags in PIECES.items() if piece in marked for tag in tags.split())
    if parts[0].isdigit():  # a device number with a suffix: 67NP, 21ZBU, 79AR
        return (_listed(parts[0] + parts[1][0]) or _listed(parts[0])).union(*map(word_tags, parts[1:2]))
    return _NOTHING.union(*(word_tags(part) for part in parts if not part.isdigit()))


def _tags(text: str) -> Tags:
    words = _pattern("word").findall(text)
    starts = _vocabulary().phrase_starts
    tags: set[str] = set()
    at = 0
    while at < len(words):
        found, length = _NOTHING, 1
        if words[at] in starts:
            for size in range(min(_LONGEST_PHRASE, len(words) - at), 1, -1):
                phrase = "_".join(words[at : at + size])
                # A stem may stretch the last word only.
                if (found := _listed(phrase)) and not (size > 2 and found == _listed(phrase.rpartition("_")[0])):
                    length = size
                    break
                found = _NOTHING
        # A plain number is a device only at the head of a name or beside one word: "21 trip", not "Virt Op 50".
        if not (words[at].isdigit() and length == 1 and at > 1):
            tags |= found or word_tags(words[at])
        at += length
    return frozenset(tags)


@lru_cache(NAME_CACHE)
def read_status_name(name: str) -> Meaning | None:
    text = _pattern("noise").sub("", fold(name)).strip()
    if mnemonic := _mnemonics().fullmatch(text):
        return _mnemonic(text, *MNEMONICS[(mnemonic.lastindex or 1) - 1])
    tags = _tags(text)
    if "element" in tags and "trip" in tags and _is_comparator(text):
        tags = tags - {"trip"} | {"start"}
    if ">" in text and not tags & _FUNCTION_TAGS:  # I>, IN>>, V>
        tags |= {"EARTH_FAULT" if re.search(r"i[ne0o]\d?>", text) else "OVERCURRENT" if "i>" in text else "OTHER"}
    return describe(tags, text)


def _is_comparator(text: str) -> bool:
    """ "Откл. I2" is a comparator's output, "Откл. от МТЗ" and "I2> Trip" are trips."""
    words = _pattern("word").findall(text)
    own = [word for word in words if "element" in word_tags(word)]
    russian = "откл" in words or any(word in ("rnm", "rnmop", "rs", "i2t") for word in own)
    return russian and "от" not in words


def _mnemonic(text: str, pattern: str, tags: str) -> Meaning | None:
    found = _role(frozenset(tags.split()))
    if found is None:
        return None
    match = re.fullmatch(pattern, text)
    groups = match.groupdict() if match else {}
    phase, zone = groups.get("phase") or groups.get("phase2"), groups.get("zone")
    function = _function(frozenset(tags.split()))
    return Meaning(*found, cast(Phase, phase.upper()) if phase else None, function, int(zone) if zone else None)


def read_dmf_flag(flag: str) -> Meaning | None:
    stem, _, phase = flag.partition("Phs")
    return describe(frozenset(DMF_FLAGS.get(stem, "").split()), phase.lower())


def describe(tags: Tags, text: str) -> Meaning | None:
    found = _role(tags) if tags else None
    if found is None:
        return None
    role, certainty = found
    function = _function(tags) if role in ("trip", "start") and "retrip" not in tags else None
    zone = _zone(text) if function == "distance" else None
    return Meaning(role, certainty, _phase(text), function, zone)


def in_role(name: str, role: SignalRole) -> Meaning:
    """For a channel whose role the settings give."""
    text = fold(name)
    function = _function(_tags(text)) if role in ("trip", "start") else None
    return Meaning(role, Certainty.STATED, _phase(text), function, _zone(text) if function == "distance" else None)


def _role(tags: Tags) -> tuple[SignalRole, Certainty] | None:
    if "vt" in tags and tags & {"fail", "trip", "aside"} and not tags & (_FUNCTION_TAGS - {"OTHER"}):
        return ("vt_failure", Certainty.STATED) if "fail" in tags or "aside" not in tags else None
    if "aside" in tags or "fail" in tags:
        return None
    if "swing" in tags and "trip" not in tags:
        return ("swing_block", Certainty.STATED) if "block" in tags or tags <= {"swing", "operate", "start"} else None
    if "block" in tags:
        return None
    if role := _scheme_role(tags):
        return role, Certainty.STATED
    if tags & {"BREAKER_FAILURE", "reclose"} and "retrip" not in tags:
        return None
    return _breaker_role(tags) or _protection_role(tags)


def _scheme_role(tags: Tags) -> SignalRole | None:
    if "send" in tags:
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
    if tags >= {"open", "command"}:
        return "manual"
    function = next((function for function in _FUNCTIONS if function.upper() in tags), None)
    return "earth_fault" if function == "overcurrent" and "earth" in tags else function


def _phase(text: str) -> Phase | None:
    found = list(_pattern("phase").finditer(latin(text)))
    if not found or _pattern("several phases").search(text):
        return None
    # The most explicit mark wins: "Line B trip phase A".
    best = min(reversed(found), key=lambda match: match.lastindex or 0)
    return cast(Phase, _PHASES[best[best.lastindex or 0]])


def _zone(text: str) -> int | None:
    found = _pattern("zone").search(text)
    if not found:
        return None
    number = found[1] or found[2]
    return _NUMERALS.get(number) or int(number)
