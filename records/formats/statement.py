"""What a device's own files say about its settings and about the event."""

from records.result import Result


class DeviceStatement(Result):
    file: str
    fault_type: str | None = None  # in our spelling: AG … ABC
    distance_km: float | None = None
    distance_pu: float | None = None
    tripped: bool | None = None
    targets: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()  # those that it says tripped, named as in records.signals.roles.Function
    event: str | None = None  # the device's own words, such as "CAG T"
    location_method: str | None = None  # "impedance" or "travelling wave", where the device says


class ImportNotes(Result):
    files: tuple[str, ...] = ()
    imported: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    not_modelled: tuple[str, ...] = ()
