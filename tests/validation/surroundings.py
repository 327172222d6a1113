"""Kinds of case that turn on the neighbouring circuits, on the relay's wiring, or on switching with no fault."""

from tests.validation.faults import EARTH, fail, trip_or_fail
from tests.validation.scene import two_sources


def _double_circuit(rng, variant):
    scene = two_sources(rng, rng.choice((110, 220)))
    scene.z0m = complex(0.9 * (scene.z0.real - scene.z1.real), scene.z0.imag * scene.draw(0.56, 0.63))
    scene.records_parallel = variant >= 2
    return scene


def parallel_overreach(rng, variant):
    """The other circuit is earthed at both ends, which brings an earth fault past the far bus into zone 1."""
    scene = _double_circuit(rng, variant)
    scene.parallel_earthed, scene.remote = True, None
    scene.loads.append(("r", 150, None))
    scene.zones["Z1"] = (0.9 if variant % 2 else 0.65, 0.0)
    short = scene.short(scene.draw(0.04, 0.09), EARTH, "next", ohm=0.1, lasts_s=0.1)
    scene.expect(short, Z1=bool(variant % 2))
    if variant % 2:
        scene.trip(scene.at_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", "mutual_coupling", undecidable=True)
    else:
        scene.verdict("correct_restraint", undecidable=not scene.records_parallel)
    return scene


def parallel_underreach(rng, variant):
    """Both circuits feed an earth fault near the far end, which pushes it out of its zone."""
    scene = _double_circuit(rng, variant)
    scene.remote = scene.source(8, 15, -10)
    scene.bus_vt = True
    if variant % 2:
        scene.zones["Z2"] = (1.1, 0.3)
        scene.expect(scene.short(scene.draw(0.92, 0.95), EARTH), Z2=False)
        fail(scene, scene.at_s, "mutual_coupling", undecidable=not scene.records_parallel)
        return scene
    scene.expect(scene.short(scene.draw(0.74, 0.78), EARTH), Z1=False, Z2=True)
    scene.records_remote = True
    trip_or_fail(scene, variant, scene.at_s, 0.3).truth["allow_indeterminate"] = not scene.records_parallel
    return scene


def current_reversal(rng, variant):
    """A fault on the other circuit, whose far breaker opens first. An unsound pilot scheme trips on the reversal."""
    scene = _double_circuit(rng, variant)
    scene.local, scene.remote = scene.source(0.2, 0.5), scene.source(0.6, 1.5, -6)
    scene.tables["scheme"] = {"pilot": True}
    scene.expect(scene.short(scene.draw(0.88, 0.96), place="parallel"), Z1=False)
    reversal_s = scene.at_s + 3 * scene.cycle_s
    scene.operate("parallel_remote", reversal_s)
    scene.operate("parallel_local", reversal_s + 4.5 * scene.cycle_s)
    if variant % 2:
        scene.trip(reversal_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", undecidable=True)
    else:
        scene.verdict("correct_restraint")
    return scene


def _backup(rng, variant, per_unit, zone, infeed=False):
    """The next line's protection fails. A sound relay waits for its zone's time, and an unsound one does not."""
    scene = two_sources(rng, rng.choice((110, 220)))
    scene.far = scene.source(0.5, 2, scene.remote.angle_deg)
    scene.remote = scene.source(0.6, 1.5, scene.remote.angle_deg / 2) if infeed else None
    short = scene.short(scene.draw(*per_unit), place="next", ohm=0.004 * abs(scene.z1))
    scene.expect(short, **{zone: True, f"Z{int(zone[1]) - 1}": False})
    scene.trip(scene.at_s, 0.0 if variant % 2 else scene.zones[zone][1], remote=False)
    scene.verdict(*(("maloperation", "unwanted_trip") if variant % 2 else ("correct_operation",)))
    return scene


def backup_zone2(rng, variant):
    return _backup(rng, variant, (0.08, 0.12), "Z2")


def backup_zone3(rng, variant):
    return _backup(rng, variant, (0.35, 0.65), "Z3")


def backup_infeed(rng, variant):
    """Within zone 2's reach by length, but infeed at the far bus leaves it to zone 3."""
    return _backup(rng, variant, (0.12, 0.19), "Z3", infeed=True)


def one_ct_reversed(rng, variant):
    scene = two_sources(rng)
    phase = rng.randrange(3)
    scene.ct_gains = tuple(-1 if index == phase else 1 for index in range(3))
    if variant % 2:
        scene.short(scene.draw(0.2, 0.6), EARTH[phase : phase + 1])
        fail(scene, scene.at_s, "ct_polarity")
        scene.unlabel("direction", "location_pu")
    else:
        scene.truth["fault_type"] = None
        scene.verdict("correct_restraint")
    return scene


def all_cts_reversed(rng, variant):
    """Neither relay is sound. Little but the size of the source impedance gives the wiring away."""
    scene = two_sources(rng)
    scene.ct_gains, scene.local, scene.bus_vt = (-1, -1, -1), scene.source(0.2, 0.5), True
    if variant % 2:
        scene.short(scene.draw(0.2, 0.6))
        fail(scene, scene.at_s, "ct_polarity", undecidable=True)
    else:
        scene.short(0, place="bus", lasts_s=0.14)
        scene.trip(scene.at_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", "ct_polarity", undecidable=True)
    scene.unlabel("direction", "location_pu")
    return scene


def no_fault(scene, variant, start_s, undecidable=False):
    scene.truth |= {"fault_type": None, "open_phases": ""}
    if variant % 2:
        scene.trip(start_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", undecidable=undecidable)
    else:
        scene.verdict("correct_restraint")
    return scene


def open_ct(rng, variant):
    scene = two_sources(rng)
    scene.ct_opens = (rng.randrange(3), scene.at_s)
    return no_fault(scene, variant, scene.at_s + 0.15, undecidable=True)


def pole_disagreement(rng, variant):
    """One pole drops out under load, or stays open on closing. Both relays are sound."""
    scene = two_sources(rng)
    pole = rng.randrange(3)
    others = [index for index in range(3) if index != pole]
    if variant >= 2:
        scene.open_at_first, scene.bus_vt = {"local"}, True
    scene.operate("local", scene.at_s, others if variant >= 2 else [pole])
    scene.truth |= {"fault_type": None, "open_phases": "ABC"[pole]}
    scene.duration_s = scene.at_s + 0.6
    if variant % 2:
        scene.trip(scene.at_s, 0.5, "Pole discrepancy trip", remote=False)
        scene.operations["local"][pole].pop()
        scene.truth["sound"] = True
    else:
        scene.verdict("correct_restraint")
    return scene


def load_step(rng, variant):
    scene = two_sources(rng, rng.choice((20, 110)))
    scene.remote = None
    limit_a = min(scene.phase_v / (7 * abs(scene.z1)), 900)
    scene.loads += [("r", limit_a * scene.draw(0.1, 0.25), None), ("r", limit_a * scene.draw(0.4, 0.7), scene.at_s)]
    return no_fault(scene, variant, scene.at_s)


def energisation(rng, variant):
    """A line with a shunt reactor is charged from one end and switched off again, and rings down."""
    scene = two_sources(rng, rng.choice((400, 500)))
    scene.local, scene.reactor_share = scene.source(0.15, 0.4), scene.draw(0.5, 0.75)
    scene.open_at_first = {"local", "remote"}
    for pole in range(3):
        scene.operate("local", scene.at_s + scene.draw(0, 0.004), [pole])
    if variant % 2 == 0:
        scene.operate("local", scene.at_s + 0.25)
    no_fault(scene, variant, scene.at_s).duration_s = scene.at_s + 0.6
    return scene


KINDS = (
    parallel_overreach, parallel_underreach, current_reversal, backup_zone2, backup_zone3, backup_infeed,
    one_ct_reversed, all_cts_reversed, open_ct, pole_disagreement, load_step, energisation,
)  # fmt: skip
