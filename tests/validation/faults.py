"""Kinds of case with a fault on the protected line. An odd `variant` is an unsound relay, where the kind has one."""

from tests.validation.scene import TYPES, Source, polar, two_sources

EARTH, BETWEEN = TYPES[:3], TYPES[3:6]
WAITED_S = 0.65  # twice the zone 2 time: a relay that has not tripped by then has failed


def zone_one(scene, variant, types=TYPES, undecidable=False):
    """A fault well inside zone 1: tripped at once, late, or not at all."""
    short = scene.short(scene.draw(0.12, 0.62), types)
    scene.expect(short, Z1=True)
    scene.records_remote = True
    if variant % 2 == 0:
        scene.trip(scene.at_s)
        scene.verdict("correct_operation", undecidable=undecidable)
    elif variant % 4 == 1:
        fail(scene, scene.at_s, undecidable=undecidable)
    else:
        scene.trip(scene.at_s, scene.draw(0.16, 0.24) + 3 * scene.cycle_s)
        scene.verdict("maloperation", "slow_trip", undecidable=undecidable)
    return scene


def fail(scene, start_s, cause=None, undecidable=False):
    scene.zones.pop("Z3", None)
    scene.duration_s = start_s + WAITED_S + 5 * scene.cycle_s
    scene.verdict("maloperation", "failure_to_trip", cause, undecidable)


def trip_or_fail(scene, variant, start_s, delay_s=0.0, remote=True, poles=(0, 1, 2)):
    if variant % 2:
        fail(scene, start_s)
    else:
        scene.trip(start_s, delay_s, remote=remote, poles=poles)
        scene.verdict("correct_operation")
    return scene


def evolving(rng, variant):
    scene = two_sources(rng)
    late = variant % 4 == 2
    first = scene.short(scene.draw(0.88, 0.93) if late else scene.draw(0.15, 0.6), EARTH)
    others = [kind for kind in EARTH if kind != first.type]
    second = scene.short(first.per_unit, others, start_s=scene.at_s + (0.12 if late else scene.draw(1.4, 2) / scene.hz))
    if late:
        scene.expect(first, Z1=False, Z2=True)
        scene.sees.append((second.start_s + 0.06, first.type[0] + second.type[0], {"Z1": False, "Z2": True}))
    return trip_or_fail(scene, variant, scene.at_s, 0.3 * late)


def two_faults(rng, variant):
    """One behind the relay that others clear, then one on the line."""
    scene = two_sources(rng)
    scene.short(0, EARTH + BETWEEN, "bus", ohm=0.1 * abs(scene.local.z1), lasts_s=scene.draw(0.06, 0.09))
    second = scene.short(scene.draw(0.15, 0.6), start_s=scene.at_s + scene.draw(0.22, 0.3))
    scene.expect(second, Z1=True)
    scene.truth["faults"] = 2
    return trip_or_fail(scene, variant, second.start_s)


def _trip_and_reclose(scene, delay_s=0.0):
    short = scene.short(scene.draw(0.15, 0.6))
    scene.expect(short, Z1=True)
    part_s = scene.trip(scene.at_s, delay_s)
    close_s = part_s + scene.draw(0.3, 0.45)
    scene.signals["reclose"] = [(close_s - 0.06, close_s + 0.02)]
    scene.operate("local", close_s)
    scene.bus_vt = scene.rng.random() < 0.5
    return short, part_s, close_s


def reclose(rng, variant):
    scene = two_sources(rng)
    short, part_s, close_s = _trip_and_reclose(scene, 0.22 * (variant % 2))
    short.stop_s = part_s + 0.1
    scene.operate("remote", close_s + 0.08)
    scene.duration_s = close_s + 0.22
    scene.truth["faults"] = 1
    scene.verdict(*(("maloperation", "slow_trip") if variant % 2 else ("correct_operation",)))
    return scene


def reclose_onto_fault(rng, variant):
    scene = two_sources(rng)
    _, _, close_s = _trip_and_reclose(scene)
    scene.truth["faults"] = 2
    return trip_or_fail(scene, variant, close_s, remote=False)


def switch_onto_fault(rng, variant):
    scene = two_sources(rng)
    short = scene.short(scene.draw(0.1, 0.6), ("ABC", "ABC", *EARTH))
    short.start_s = None
    scene.open_at_first = {"local", "remote"}
    scene.operate("local", scene.at_s)
    scene.bus_vt = variant >= 2
    return trip_or_fail(scene, variant, scene.at_s, remote=False)


def weak_infeed(rng, variant):
    scene = two_sources(rng)
    if variant % 4 != 2:
        scene.local, scene.remote = scene.source(8, 20), scene.source(0.2, 0.6, scene.draw(-8, 8))
        return zone_one(scene, variant, undecidable=True)
    # No generation at all behind the relay: it trips on the far end's signal and its own low voltage.
    scene.local, scene.earthing_ohm = None, polar(2 * abs(scene.z1), 86)
    scene.loads.append(("s", scene.draw(80, 200), None))
    scene.tables["scheme"] = {"pilot": True}
    scene.short(scene.draw(0.2, 0.7), EARTH)
    scene.trip(scene.at_s, 0.02)
    scene.verdict("correct_operation", undecidable=True)
    return scene


def _feeder(rng, kv):
    scene = two_sources(rng, kv)
    scene.remote = None
    scene.loads.append(("r", scene.draw(80, 250), None))
    return scene


def radial(rng, variant):
    scene = zone_one(_feeder(rng, rng.choice((20, 110))), variant)
    scene.records_remote = False
    if variant < 2:
        scene.tables["system"] = {"radial": True}
    return scene


def _not_earthed(rng, variant, earthing):
    scene = _feeder(rng, 20)
    scene.network_b0 = scene.draw(30, 90) / (3 * scene.phase_v)
    coil = polar(1 / (3 * 1.08 * (scene.network_b0 + scene.b1)), 88)
    scene.local = Source(scene.local.z1, coil if earthing == "compensated" else None)
    if variant % 4 != 3:
        scene.tables["system"] = {"earthing": earthing, "radial": True}
    if variant % 4 == 2:
        zone_one(scene, 0, BETWEEN).records_remote = False
        return scene
    # Such a network runs on with one phase earthed, and that is no short circuit.
    scene.short(scene.draw(0.2, 0.8), EARTH, "bus" if variant % 4 == 1 else "line", ohm=scene.draw(2, 20))
    scene.unlabel("fault_type", "inception_s", "direction", "location_pu")
    if variant % 4 == 1:
        scene.bus_vt = True
        scene.trip(scene.at_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", undecidable=True)
    else:
        scene.duration_s = scene.at_s + 1.0
        scene.verdict("correct_restraint", undecidable=True)
    return scene


def unearthed(rng, variant):
    return _not_earthed(rng, variant, "isolated")


def compensated(rng, variant):
    return _not_earthed(rng, variant, "compensated")


def inverter_fed(rng, variant):
    scene = two_sources(rng, rng.choice((110, 220)))
    scene.local, scene.remote = None, scene.source(0.2, 0.6)
    scene.inverter_a = scene.draw(0.1, 0.2) * scene.phase_v / abs(scene.z1 + scene.remote.z1)
    scene.earthing_ohm = polar(0.14 * scene.phase_v / scene.inverter_a, 87)
    scene.short(scene.draw(0.2, 0.6), (EARTH, BETWEEN, TYPES[3:], EARTH)[variant % 4])
    scene.records_remote = True
    trip_or_fail(scene, variant, scene.at_s).truth["allow_indeterminate"] = True
    return scene


def resistive(rng, variant):
    """Up to twice the line's impedance, fed from both ends, and cleared by a pilot scheme."""
    scene = two_sources(rng)
    scene.short(scene.draw(0.1, 0.9), EARTH, ohm=abs(scene.z1) * 0.25 * 2 ** (variant % 4))
    scene.tables["scheme"] = {"pilot": True}
    scene.records_remote = True
    scene.trip(scene.at_s, 0.02)
    scene.verdict("correct_operation", undecidable=True)
    return scene


def dead_zone(rng, variant):
    """A directional overcurrent relay with no memory."""
    scene = two_sources(rng, 110)
    scene.zones = {}
    scene.directional_a = 0.45 * scene.phase_v / abs(scene.local.z1 + scene.z1)
    if variant % 2:
        scene.short(0, ("ABC",), ohm=0.001)
        fail(scene, scene.at_s + 0.2, "voltage_dead_zone")
        return scene
    scene.short(scene.draw(0.15, 0.5), ("ABC",))
    return trip_or_fail(scene, variant, scene.at_s, 0.3)


def long_line(rng, variant):
    scene = two_sources(rng, 500)
    scene.local, scene.remote = scene.source(0.15, 0.4), scene.source(0.15, 0.5, scene.draw(-20, 20))
    if variant < 2:
        scene.tables["line"] = {"b1_us": round(scene.b1 * 1e6, 1)}
    if variant % 4 != 2:
        return zone_one(scene, variant)
    scene.expect(scene.short(scene.draw(0.87, 0.93)), Z1=False, Z2=True)
    scene.records_remote = True
    return trip_or_fail(scene, variant, scene.at_s, 0.3)


def off_nominal(rng, variant):
    scene = two_sources(rng)
    scene.actual_hz = scene.hz + rng.choice((-1, 1)) * scene.draw(1, 2.5)
    return zone_one(scene, variant)


def railway_frequency(rng, variant):
    scene = two_sources(rng, 110, 16.7)
    scene.rate_hz = 1000
    return zone_one(scene, variant)


def _sampled(rng, variant, per_cycle):
    scene = two_sources(rng)
    scene.rate_hz = per_cycle * scene.hz
    return zone_one(scene, variant)


def eight_samples(rng, variant):
    return _sampled(rng, variant, 8)


def fractional_samples(rng, variant):
    return _sampled(rng, variant, 12.5)


def starts_mid_fault(rng, variant):
    scene = two_sources(rng)
    scene.first_s = scene.at_s + scene.draw(0.1, 0.2)
    scene.expect(scene.short(scene.draw(0.2, 0.6) if variant % 2 else scene.draw(0.88, 0.92)), Z2=True)
    if variant % 2:
        fail(scene, scene.first_s, undecidable=True)
    else:
        scene.expect(scene.shorts[0], Z1=False)
        scene.trip(scene.at_s, 0.3)
        scene.truth["trip_s"] = round(scene.truth["trip_s"] - scene.first_s, 4)
        scene.verdict("correct_operation", undecidable=True)
    scene.unlabel("inception_s")
    return scene


KINDS = (
    evolving, two_faults, reclose, reclose_onto_fault, switch_onto_fault, weak_infeed, radial, unearthed, compensated,
    inverter_fed, resistive, dead_zone, long_line, off_nominal, railway_frequency, eight_samples, fractional_samples,
    starts_mid_fault,
)  # fmt: skip
