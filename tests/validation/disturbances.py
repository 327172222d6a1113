"""Kinds of case in which a transducer misleads the relay, or one event follows another."""

import math

from tests.validation.faults import EARTH, trip_or_fail, zone_one
from tests.validation.scene import two_sources
from tests.validation.surroundings import no_fault


def ct_saturation(rng, variant):
    """The symmetrical current alone saturates the core, so it does so whatever the offset and the remanence."""
    scene = two_sources(rng)
    scene.local, scene.ct_knee, scene.remanence = scene.source(0.1, 0.6), scene.draw(0.5, 0.8), 0.7
    scene.truth["ct_saturation"] = True
    zone_one(scene, variant, undecidable=True).records_remote = False
    return scene


def cvt_transient(rng, variant):
    """Behind a weak source. The unsound relay overreaches on the transient."""
    scene = two_sources(rng)
    scene.local, scene.cvt_share = scene.source(4, 15), scene.draw(0.3, 0.8)
    if variant % 2 == 0:
        scene.expect(scene.short(scene.draw(0.15, 0.6), ohm=0.05), Z1=True)
        return trip_or_fail(scene, variant, scene.at_s)
    scene.remote = scene.source(3, 8, -5)
    scene.expect(scene.short(scene.draw(0.15, 0.3), place="next", ohm=0.05, lasts_s=0.1), Z1=False)
    scene.trip(scene.at_s, remote=False)
    scene.verdict("maloperation", "unwanted_trip", undecidable=True)
    return scene


def fuse_failure(rng, variant):
    scene = two_sources(rng)
    scene.blown_fuses = rng.sample(range(3), rng.randint(1, 3))
    scene.remote.angle_deg *= rng.choice((0.2, 1))
    no_fault(scene, variant, scene.at_s).truth["vt_failure"] = True
    if variant % 2:
        scene.truth["cause"] = "vt_failure"
    return scene


def swing_after_fault(rng, variant):
    """The next line's fault is cleared in time and starts a stable swing. The unsound relay trips near its peak."""
    scene = two_sources(rng)
    scene.local, scene.remote = scene.source(0.2, 1), scene.source(0.2, 1, -scene.draw(10, 30))
    scene.short(scene.draw(0.3, 0.6), place="next", lasts_s=scene.draw(0.07, 0.12))
    period_s = scene.draw(0.7, 1.2)
    scene.swing = (math.radians(scene.draw(60, 100)), period_s)
    scene.truth |= {"swing": True, "faults": 1}
    if variant % 2:
        scene.trip(scene.at_s, scene.draw(0.35, 0.5) * period_s, remote=False)
        scene.verdict("maloperation", "unwanted_trip", "power_swing")
    else:
        scene.duration_s = scene.at_s + 1.1 * period_s
        scene.verdict("correct_restraint")
    return scene


def fault_in_dead_time(rng, variant):
    """One pole is tripped at both ends, and another phase is faulted before it recloses."""
    scene = two_sources(rng)
    first = scene.short(scene.draw(0.15, 0.6), EARTH, lasts_s=scene.draw(0.12, 0.2))
    scene.expect(first, Z1=True)
    pole = EARTH.index(first.type)
    others = [index for index in range(3) if index != pole]
    scene.bus_vt = variant >= 2
    part_s = scene.trip(scene.at_s, poles=[pole])
    second = scene.short(first.per_unit, [EARTH[index] for index in others], start_s=part_s + scene.draw(0.25, 0.4))
    scene.truth |= {"faults": 2, "open_phases": first.type[0]}
    return trip_or_fail(scene, variant, second.start_s, poles=others)


KINDS = (ct_saturation, cvt_transient, fuse_failure, swing_after_fault, fault_in_dead_time)
