import numpy as np
import pytest

from records.arrays import median, runs


def mask(text):
    return np.array([char == "#" for char in text], dtype=bool)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("", {}, []),
        ("...", {}, []),
        ("###", {}, [(0, 3)]),
        ("#.##..#", {}, [(0, 1), (2, 4), (6, 7)]),
        ("#.##..#", {"min_length": 2}, [(2, 4)]),
        ("#.##..#", {"bridge": 1}, [(0, 4), (6, 7)]),
        (".#.#.#...#", {"bridge": 2, "min_length": 5}, [(1, 6)]),
    ],
)
def test_runs_are_joined_first_and_then_held_to_their_length(text, options, expected):
    assert runs(mask(text), **options) == expected


def test_runs_of_a_strided_view():
    assert runs(mask("#.#..##.")[::2]) == [(0, 2), (3, 4)]


@pytest.mark.parametrize(("values", "expected"), [([7], 7), ([9, 1, 2], 2), ([9, 1, 2, 4], 3)])
def test_median(values, expected):
    assert median(np.array(values, dtype=float)) == expected
