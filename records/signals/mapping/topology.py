"""What the side files say about the wiring: a DMF's lines and buses, and a relay's choice of line current."""

import re
from dataclasses import dataclass
from functools import lru_cache

from records.record import Record

# Real DMFs are often not well-formed XML, so their tags are read one at a time.
_TAG = re.compile(r"<(/?)(?:\w+:)?(Bus|Line|Transformer|ACVChn|ACC_Bran|StaChn|StatusChannel)\b([^<>]*)>")
_ATTRIBUTE = re.compile(r"""\b(\w{1,32})\s*=\s*["']([^"']*)["']""")
_LINE_CURRENT = re.compile(r"""LINEI(?<!\wLINEI)\b[\s:=,"]{1,12}(IW|IX|COMB)\b""")  # a literal start is found quickly


@dataclass(frozen=True)
class ModelLine:
    """Channels are 0-based; each branch is known by its phase A."""

    branches: tuple[tuple[int, int], ...]  # (channel, sign)
    voltage: int | None
    status: frozenset[int]


@dataclass(frozen=True)
class Topology:
    lines: tuple[ModelLine, ...] = ()
    status_flags: tuple[tuple[int, str], ...] = ()
    line_current: str | None = None  # SEL's LINEI: IW, IX or COMB

    def line_of(self, row: int | None) -> ModelLine | None:
        return next((line for line in self.lines if any(row == branch for branch, _ in line.branches)), None)


def read_topology(record: Record) -> Topology:
    if dmf := record.side_file("dmf"):
        return _read_dmf(dmf.text)
    if (hdr := record.side_file("hdr")) and "LINEI" in hdr.text:
        stated = set(_LINE_CURRENT.findall(hdr.text))
        return Topology(line_current=stated.pop() if len(stated) == 1 else None)
    return Topology()


@lru_cache(4)
def _read_dmf(text: str) -> Topology:
    buses: dict[str | None, int | None] = {}
    lines: list[tuple[str | None, list[tuple[int, int]], set[int]]] = []
    flags: list[tuple[int, str]] = []
    inside, number = "", None
    for closing, tag, body in _TAG.findall(text):
        if tag == "StatusChannel" and '"general"' in body:
            continue
        values = dict(_ATTRIBUTE.findall(body))
        if tag in ("Bus", "Line", "Transformer"):
            inside, number = "" if closing else tag, values.get("idx")
            if inside == "Line":
                lines.append((values.get("bus_ID"), [], set()))
        elif tag == "ACVChn" and inside == "Bus":
            buses[number] = _row(values.get("ua_idx"))
        elif tag == "ACC_Bran" and inside == "Line" and (row := _row(values.get("ia_idx"))) is not None:
            lines[-1][1].append((row, -1 if values.get("dir", "").upper() == "NEG" else 1))
        elif (row := _row(values.get("idx_cfg"))) is not None:
            if tag == "StatusChannel":
                flags.append((row, values.get("flag", "")))
            elif inside == "Line":
                lines[-1][2].add(row)
    found = (ModelLine(tuple(branches), buses.get(bus), frozenset(status)) for bus, branches, status in lines)
    return Topology(tuple(found), tuple(flags))


def _row(index: str | None) -> int | None:
    return int(index) - 1 if index and index.isdecimal() and len(index) < 8 and int(index) > 0 else None
