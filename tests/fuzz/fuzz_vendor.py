"""Fuzzes the readers of HDR, INF, DMF, RIO and XRIO. Needs atheris; run from the project's root:

python -m tests.fuzz.fuzz_vendor CORPUS tests/records/formats/vendor/data -timeout=5 -rss_limit_mb=1024
"""

import sys

import atheris

with atheris.instrument_imports(include=["records.formats.vendor"]):
    import records.formats.vendor.sources  # noqa: F401  (the importer loads the readers only when it needs them)
    from records.formats.vendor.importer import import_settings

from tests.support.vendor import CURRENTS, carrier


def import_one(data):
    result = import_settings(carrier({"r.hdr": data.decode(errors="replace")}, ratios=(600, 1100)), CURRENTS)
    notes = result.notes
    assert all(note.isprintable() for note in notes.imported + notes.assumed + notes.not_modelled)
    if result.stated:
        result.stated.model_dump_json()


if __name__ == "__main__":
    atheris.Setup(sys.argv, import_one)
    atheris.Fuzz()
