// The phasor diagram, sequence values and harmonics at the cursor.
import { byId, el, fill, svg } from "../dom.js";
import { labeller, rule, stroke } from "./drawing.js";
import { ABSENT, degrees, quantity } from "./format.js";

const SIZE = 196; // as the diagram in event.html
const MIDDLE = SIZE / 2;
const RADIUS = { V: 80, A: 58 }; // of the longest phasor: the currents stay clear of the voltages' tips
const NOTABLE = 0.05; // of the fundamental: a harmonic worth a second look

const polar = (length, angle) => [
  MIDDLE + length * Math.cos((angle * Math.PI) / 180),
  MIDDLE - length * Math.sin((angle * Math.PI) / 180),
];

/** Voltages have solid heads and currents open ones. */
function arrow(length, angle, style, open) {
  const head = Math.min(9, length);
  return svg(
    "g",
    { transform: `translate(${MIDDLE} ${MIDDLE}) rotate(${-angle})` },
    svg("path", { ...stroke({ ...style, width: open ? 1.4 : 2 }), d: `M0 0H${length - head}` }),
    svg("path", { d: `M${length} 0l${-head} 3.4v-6.8Z`, stroke: style.colour, fill: open ? "#fff" : style.colour }),
  );
}

function diagram(sets, styles) {
  const label = labeller(SIZE, SIZE);
  const grid = [
    Object.values(RADIUS).map((r) => svg("circle", { cx: MIDDLE, cy: MIDDLE, r, class: "grid" })),
    [0, 30, 60, 90, 120, 150].map((angle) =>
      rule(...polar(RADIUS.V, angle), ...polar(-RADIUS.V, angle), angle % 90 ? "grid" : "axis"),
    ),
  ];
  const drawn = sets.flatMap(({ unit, phases }) => {
    const longest = Math.max(...phases.map((phasor) => phasor.rms));
    return phases.map((phasor, n) => ({
      ...phasor,
      unit,
      style: styles[n],
      length: (RADIUS[unit] * phasor.rms) / longest,
    }));
  });
  const seen = drawn.filter((phasor) => phasor.angle_deg !== null && phasor.length > 3);
  return [
    grid,
    seen.map((phasor) => arrow(phasor.length, phasor.angle_deg, phasor.style, phasor.unit === "A")),
    seen.map(({ length, angle_deg, label: words, style }) =>
      label(polar(length, angle_deg), words, style.colour, [Math.abs(angle_deg) <= 90, angle_deg >= 0]),
    ),
  ];
}

function values(view, sets) {
  const cells = (set, phasor) => [
    el("th", { scope: "row" }, phasor.label),
    el("td", { class: "number" }, quantity(phasor.rms / view.divisor(set.ratio), set.unit)),
    el("td", { class: "number" }, degrees(phasor.angle_deg)),
  ];
  const rows = (part) =>
    [0, 1, 2].map((n) =>
      el(
        "tr",
        {},
        sets.map((set) => cells(set, set[part][n])),
      ),
    );
  return [el("tbody", {}, rows("phases")), el("tbody", {}, rows("sequence"))];
}

function harmonics(sets) {
  const phasors = sets.flatMap((set) => set.phases);
  const count = Math.max(...phasors.map((phasor) => phasor.harmonics.length), 2);
  const orders = Array.from({ length: count }, (_, order) => order).filter((order) => order !== 1);
  const cell = (share) =>
    el(
      "td",
      { class: share >= NOTABLE ? "notable" : null },
      share === undefined ? ABSENT : Math.min(100 * share, 999).toFixed(share < 0.0995 ? 1 : 0),
    );
  const row = ({ label, harmonics: shares }) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, label),
      cell(shares.length ? Math.hypot(...shares.slice(2)) : undefined),
      orders.map((order) => cell(shares[order])),
    );
  return [
    el(
      "thead",
      {},
      el(
        "tr",
        {},
        el("td"),
        el("th", {}, "THD"),
        orders.map((order) => el("th", {}, order || "DC")),
      ),
    ),
    el("tbody", {}, phasors.map(row)),
  ];
}

export function phasors(view) {
  view.watch(["instant", "secondary"], () => {
    const now = view.instant?.phasors;
    const sets = now?.sets ?? [];
    const note = now && `RMS, ${now.reference} at 0°, rotation ${now.rotation}, ${now.frequency_hz.toFixed(2)} Hz`;
    fill(byId("phasor-note"), note || (view.instant && "No whole cycle of waveform ends at the cursor"));
    fill(byId("phasor-diagram"), diagram(sets, view.outline.phase_styles));
    fill(byId("phasor-values"), now && values(view, sets));
    fill(byId("harmonics"), now && harmonics(sets));
  });
}
