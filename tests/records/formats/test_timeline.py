import numpy as np
import pytest

from records.errors import RecordError
from records.record import Segment
from tests.support.comtrade_files import (
    ROWS,
    ascii_dat,
    assert_samples,
    binary_dat,
    edited,
    read_pair,
    warned,
    with_column,
)

BY_STAMPS = edited("1\n1000,40", "0\n0,40")


def stamped(stamps, cfg=BY_STAMPS):
    return read_pair(cfg, ascii_dat(with_column(1, stamps)))


def recorded(parts, frequency="50", hz=50.0):
    """A record of (rate, samples, "wave" | "rms" | "dead") parts, timed by its rates."""
    time_s = np.cumsum(np.concatenate([np.full(count, 1 / rate) for rate, count, _ in parts]))
    kinds = np.concatenate([[kind] * count for _, count, kind in parts])
    noise = np.random.default_rng(0).integers(-3, 4, time_s.size)
    values = np.select([kinds == "wave", kinds == "rms"], [10_000 * np.sin(2 * np.pi * hz * time_s), 7071]) + noise
    rates = "".join(f"{part[0]},{end}\n" for part, end in zip(parts, np.cumsum([p[1] for p in parts]), strict=True))
    rows = [[n + 1, "", round(value), 0, 0, 0] for n, value in enumerate(values)]
    return read_pair(edited("50\n1\n1000,40\n", f"{frequency}\n{len(parts)}\n{rates}"), ascii_dat(rows))


@pytest.mark.parametrize(
    ("cfg", "stamps"),
    [
        (BY_STAMPS, range(0, 40_000, 1000)),
        (BY_STAMPS, range(-7000, 33_000, 1000)),
        (BY_STAMPS, ["" if n in (5, 6) else 1000 * n for n in range(40)]),
        (edited("1000,40", "0,40"), range(0, 40_000, 1000)),
        (edited("1\n1000,40", "0"), range(0, 40_000, 1000)),
        (edited("1\n1000,40", "0\n1000,40"), [0] * 40),
        (edited("1999", "1997", "ASCII\n1", "ASCII\n0.25", text=BY_STAMPS), range(0, 160_000, 4000)),
        (edited("0000\n", "0000000\n", text=BY_STAMPS), range(0, 40_000_000, 1_000_000)),
        (edited("0000\n", "0000000\n", text=BY_STAMPS), range(0, 40_000, 1000)),
        (BY_STAMPS, [0 if n == 20 else 1000 * n for n in range(40)]),
        (BY_STAMPS, [1000 * (n % 25) for n in range(40)]),
    ],
    ids=range(11),
)
def test_times_from_timestamps(cfg, stamps):
    record = stamped(stamps, cfg)
    assert_samples(record)
    assert record.segments == (Segment(0, 40, 1000),)


def test_binary_timestamps_may_wrap():
    rows = with_column(1, [(1000 * n - 5500) % 2**32 for n in range(40)])
    assert_samples(read_pair(edited("ASCII", "BINARY", text=BY_STAMPS), binary_dat(rows)))


@pytest.mark.parametrize("rate_hz", [600, 2400])
def test_timestamps_rounded_to_milliseconds_are_evened_out(rate_hz):
    record = stamped([round(1000 * n / rate_hz) for n in range(40)], edited("ASCII\n1", "ASCII\n1000", text=BY_STAMPS))
    assert np.ptp(np.diff(record.time_s)) < 1e-12
    assert record.duration_s == pytest.approx(39 / rate_hz, abs=0.0005)


@pytest.mark.parametrize("stamps", [[0] * 40, [""] * 40, [*range(4)] * 10], ids=range(3))
def test_no_rate_and_no_usable_timestamps(stamps):
    with pytest.raises(RecordError) as caught:
        stamped(stamps)
    assert caught.value.code == "no_time_base"


def test_timestamps_show_a_change_of_rate_and_a_hole():
    record = stamped(np.cumsum([0] + [1000] * 9 + [50_000] + [1000] * 9 + [500] * 20))
    assert [(s.start, s.stop, s.rate_hz) for s in record.segments] == [(0, 10, 1000), (10, 20, 1000), (20, 40, 2000)]
    assert record.time_s[10] == pytest.approx(0.059)
    assert warned(record, "not continuous")


@pytest.mark.parametrize("rates", ["1000,20\n500,40", "1000,20\n500,20"], ids=["last samples", "counts"])
@pytest.mark.parametrize("step_us", [1000, 2000])
def test_the_timestamps_say_which_rate_spans_a_change(rates, step_us):
    stamps = np.cumsum([0] + [1000] * 19 + [step_us] + [2000] * 19)
    record = stamped(stamps, edited("1\n1000,40", "2\n" + rates))
    assert record.time_s == pytest.approx(stamps * 1e-6)
    assert not warned(record, "continuous") and not warned(record, "DAT holds")


def test_rates_win_over_timestamps_that_disagree():
    record = stamped(range(0, 4000, 100), edited())
    assert_samples(record)
    assert warned(record, "the rates were used")


def test_a_pause_splits_the_segment():
    record = stamped([1000 * n + 3_000_000 * (n >= 25) for n in range(40)], edited())
    assert_samples(record)
    assert [(s.start, s.pause_s) for s in record.segments] == [(0, 0), (25, pytest.approx(3))]
    assert warned(record, "not continuous")


def test_lost_rows_show_in_the_sample_numbers():
    rows = with_column(1, [0] * 40)
    record = read_pair(dat=ascii_dat(rows[:10] + rows[13:]))
    assert [(s.start, s.pause_s) for s in record.segments] == [(0, 0), (10, pytest.approx(0.003))]


def test_one_sample_is_a_record():
    assert_samples(read_pair(BY_STAMPS, ascii_dat(ROWS[:1])), 1)


def test_tracked_rates_are_one_segment_with_exact_times():
    record = recorded([(2400 + n % 5, 48, "wave") for n in range(30)], hz=50.04)
    assert [(s.stop, s.waveform) for s in record.segments] == [(1440, True)]
    assert record.duration_s == pytest.approx(sum(48 / (2400 + n % 5) for n in range(30)) - 1 / 2400)


@pytest.mark.parametrize(
    ("parts", "frequency", "hz", "waveform"),
    [
        ([(3200, 320, "wave"), (50, 50, "rms"), (3200, 320, "wave")], "50", 50, [True, False, True]),
        ([(3200, 320, "wave"), (200, 100, "rms")], "50", 50, [True, False]),
        ([(3200, 320, "wave"), (200, 100, "wave")], "50", 50, [True, True]),
        ([(5000, 500, "wave"), (500, 100, "rms")], "50", 50, [True, False]),
        ([(5000, 500, "wave"), (500, 100, "dead")], "50", 50, [True, True]),
        ([(1000, 200, "dead")], "50", 50, [True]),
        ([(100, 200, "wave")], "16.7", 16.7, [True]),
        ([(100, 200, "wave")], "0", 16.7, [True]),
        ([(200, 200, "wave")], "50", 16.7, [True]),
        ([(100, 200, "rms")], "0", 50, [False]),
        ([(240, 200, "wave")], "60", 60, [True]),
        ([(240, 200, "rms")], "60", 60, [False]),
    ],
)
def test_rms_segments_are_told_from_waveforms(parts, frequency, hz, waveform):
    record = recorded(parts, frequency, hz)
    assert [segment.waveform for segment in record.segments] == waveform
    assert warned(record, "not waveforms") == (not all(waveform))
