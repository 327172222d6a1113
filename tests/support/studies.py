"""Inputs for the studies and the simulator."""

from hypothesis import strategies as st

from records.formats.writer import record_files
from records.settings.dump import settings_to_toml
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault

_NUMBERS = [0, -0.0, 1e-300, 1e-6, 0.001, 0.5, 0.5000011, 1, 2, 45, 89.9999, 90, 179.999, 180, 360, -1, -90, 1e4, 1e7]
_HOSTILE = [1e308, 10**400, float("nan"), float("inf"), "", "abc", "\x1b[2J", None, True, [], {}]
_COMPLEX = ["1e-6j", "1e7j", "1e7@1", "1e-5@45", "1@0", "1@90", "1@180", "0", "1e7@-90", "1+1e-6j", "1e-300j"]
_BY_KIND = {"number": _NUMBERS, "complex": _COMPLEX, "flag": [True, False], "list": ["0.5", "0.5000011,inf", "1e308"]}


def odd_values(fields):
    """A few of the fields, most often at a limit and sometimes senseless."""

    def value(field):
        usual = st.sampled_from(field.choices or _BY_KIND.get(field.kind, [""]))
        return st.tuples(st.just(field.name), st.one_of(usual, usual.map(str), st.sampled_from(_HOSTILE)))

    return st.lists(st.sampled_from(fields).flatmap(value), min_size=1, max_size=3).map(dict)


def fault_upload(stem="a"):
    """The multipart files of a BC fault in zone 1, with its settings."""
    simulation = simulate(Fault(fault="BC", position=0.4, trip_after_s=0.03, duration_s=0.25))
    files = record_files(simulation.local, f"{stem}.cfg") | {
        f"{stem}.toml": settings_to_toml(simulation.settings).encode()
    }
    return [("files", item) for item in files.items()]
