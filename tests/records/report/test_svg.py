import re
from xml.etree import ElementTree

import numpy as np
import pytest

from records.report.decimate import envelope
from records.report.svg.frame import ticks
from records.report.svg.lines import Guide, Series, lines_svg
from records.report.svg.plane import Curve, Point, circle, plane_svg
from records.report.svg.style import Style

MARKUP = '<b x="1">甲线 & Ф\x01</b>'
MARKED = Style("#123456")


def drawn(svg):
    path = next(node for node in ElementTree.fromstring(svg).iter() if node.get("stroke") == MARKED.colour)
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), dtype=float), path.get("d")


def test_ticks_are_round_and_inside():
    assert ticks((-0.03, 0.52), 6) == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])
    assert ticks((-130, 130), 4) == [-100, 0, 100]


def test_thinning_keeps_single_sample_peaks_where_they_are():
    x = np.arange(1_000_000) / 1e4
    y = np.sin(314 * x)
    y[123_457], y[876_543] = 9, -7
    thin_x, thin_y = envelope(x, y, 500)
    assert thin_x.size <= 1000
    assert (np.diff(thin_x) > 0).all()
    assert (thin_y.max(), thin_y.min()) == (9, -7)
    assert thin_x[thin_y.argmax()] == pytest.approx(12.3457, abs=0.2)


def test_thinning_leaves_a_slow_segment_whole_and_a_gap_open():
    x = np.concatenate([np.arange(5000) / 5000, 1 + np.arange(10)])
    y = np.where((x > 0.3) & (x < 0.7), np.nan, x)
    thin_x, thin_y = envelope(x, y, 100)
    assert thin_y[thin_x >= 2].tolist() == list(range(2, 11))
    assert np.isnan(thin_y[(thin_x > 0.41) & (thin_x < 0.59)]).all()


def test_a_circle_is_round_in_a_wide_plot():
    points, _ = drawn(plane_svg([circle(5 + 20j, 20, style=MARKED)], title="Z", width=900, height=300))
    across, down = np.ptp(points, axis=0)
    assert across == pytest.approx(down, abs=0.3)
    assert 250 < down < 300


def test_a_curve_breaks_at_nan():
    _, outline = drawn(plane_svg([Curve([0, 1j, np.nan, 2, 2 + 1j], style=MARKED)], title="Z"))
    assert outline.count("M") == 2


@pytest.mark.parametrize(
    "svg",
    [
        plane_svg([Curve([0, 1j], MARKUP), Point(1j, MARKUP)], title=MARKUP, x_label=MARKUP),
        lines_svg([Series(np.arange(2.0), np.ones(2), MARKUP)], title=MARKUP, x_guides=[Guide(0.5, MARKUP)]),
    ],
    ids=["plane", "lines"],
)
def test_labels_stay_text(svg):
    root = ElementTree.fromstring(svg)
    assert not [node for node in root.iter() if node.tag.endswith("}b")]
    assert '<b x="1">甲线 & Ф\ufffd</b>' in [node.text for node in root.iter()]


def test_nothing_to_draw_still_gives_axes():
    for svg in (plane_svg([], title="Z"), lines_svg([Series(np.zeros(1), np.full(1, np.nan))], title="I")):
        assert "nan" not in svg
        assert "0" in [node.text for node in ElementTree.fromstring(svg).iter()]


def test_a_locus_is_cut_where_it_leaves_the_view_and_keeps_its_direction():
    svg = plane_svg([Curve([0, 1e9 + 1e9j, -1e9 + 1e9j, 0], style=MARKED)], title="Z", view=[-1 - 1j, 1 + 1j])
    points, outline = drawn(svg)
    assert outline.count("M") == 2
    assert np.abs(points).max() < 600
    right, down = points[1] - points[0]
    assert right == pytest.approx(-down, abs=0.3)
