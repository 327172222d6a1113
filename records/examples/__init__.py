"""Simulated records that come with the product: a two-source line solved with ngspice, the trip signal scripted."""

from pathlib import Path

EXAMPLES = {
    "good_trip": "A zone 1 trip for an earth fault on the line",
    "swing_trip": "A trip on a power swing",
    "reverse_sequence": "A directional relay that fails to trip because the phases rotate ACB",
}


def example_paths() -> tuple[Path, ...]:
    """Each example's CFG, in the order of EXAMPLES. Its DAT and settings.toml are beside it."""
    return tuple(Path(__file__).parent / name / "simulated.cfg" for name in EXAMPLES)
