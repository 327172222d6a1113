"""Line styles that differ in dash as well as in colour."""

from dataclasses import dataclass

INK = "#1c2530"
MUTED = "#5a6675"
# Okabe and Ito's colours, which stay apart under the common colour blindnesses. Their yellow is too pale on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#aa4f86", "#b87e00", "#3f9bd0", "#444444")
DASHES = ((), (6, 2.5), (1.5, 2), (8, 2.5, 1.5, 2.5), (12, 3), (3.5, 3.5))


@dataclass(frozen=True)
class Style:
    colour: str = INK
    dash: tuple[float, ...] = ()
    width: float = 1.4
    fill: float = 0.0  # opacity of the enclosed area

    def stroke(self) -> dict[str, str | float | None]:
        return {
            "stroke": self.colour,
            "stroke_width": self.width,
            "stroke_dasharray": " ".join(f"{length:g}" for length in self.dash) or None,
            "stroke_linejoin": "round",
            "fill": self.colour if self.fill else "none",
            "fill_opacity": self.fill or None,
        }


GRID = Style("#e6eaef", width=1)
AXIS = Style("#9aa5b1", width=1)
GUIDE = Style(MUTED, (4, 3), 1)


def nth_style(n: int, width: float = 1.4, fill: float = 0.0) -> Style:
    return Style(COLOURS[n % len(COLOURS)], DASHES[n % len(DASHES)], width, fill)
