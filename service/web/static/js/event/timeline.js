// What happened, what the replay did and what the relay recorded, as bars on the shared time axis.
import { byId, el, fill, svg } from "../dom.js";
import { rule, stroke, timeTicks } from "./drawing.js";

const ROW_PX = 18; // as --row in event.css
const FIRST_SIGNALS = 16;
const SHORT_NAME = 18;
const TAIL = 7;
const LEAST_PX = 1.5; // a pulse of one sample must still show

function chosenRows(view) {
  const wanted = view.signalSearch.toLowerCase();
  const rows = view.window?.rows ?? [];
  const recorded = rows.filter((row) => row.group === "Recorded" && row.label.toLowerCase().includes(wanted));
  const kept = view.signals === "first" ? recorded.slice(0, FIRST_SIGNALS) : recorded;
  return [[...rows.filter((row) => row.group !== "Recorded"), ...kept], recorded.length - kept.length];
}

function bar(x, width, style) {
  return svg("rect", { x, width, y: (ROW_PX - style.height) / 2, height: style.height, ...stroke(style.outline) });
}

function drawBar(view, { start_s, end_s, look, label }) {
  const x = (time) => Math.min(Math.max(((time - view.span[0]) / view.length) * view.pixels, -5), view.pixels + 5);
  const [left, width] = [x(start_s), Math.max(x(end_s) - x(start_s), LEAST_PX)];
  const fits = label && width > 8 * label.length + 8;
  const words = fits && svg("text", { x: Math.max(left, 0) + 4, y: 12.5, class: "strong" }, label);
  return [bar(left, width, view.outline.bar_styles[look]), words];
}

const spoken = (view, row) =>
  row.bars
    .slice(0, 8)
    .map(
      (each) =>
        `${each.label || view.outline.bar_styles[each.look].name} ${each.start_s.toFixed(3)} to ${each.end_s.toFixed(3)} s`,
    )
    .join("; ") || "none";

/** A long name is cut in its middle, since names tend to differ at their ends. */
function name({ label, note }) {
  const letters = [...label];
  if (letters.length <= SHORT_NAME) return [el("span", {}, label), el("small", {}, note)];
  return [
    el("span", {}, letters.slice(0, -TAIL).join("")),
    el("span", { class: "tail" }, letters.slice(-TAIL).join("")),
  ];
}

function group(view, title, rows) {
  const grid = timeTicks(view.span, view.pixels).map((time) => ((time - view.span[0]) / view.length) * view.pixels);
  const height = rows.length * ROW_PX;
  const lanes = rows.map((row, n) =>
    svg(
      "g",
      { transform: `translate(0 ${n * ROW_PX})`, role: "img", "aria-label": `${row.label}: ${spoken(view, row)}` },
      rule(0, ROW_PX / 2, view.pixels, ROW_PX / 2, "grid"),
      row.bars.map((each) => drawBar(view, each)),
    ),
  );
  const names = rows.map((row) => el("li", { title: row.note ? `${row.label} (${row.note})` : row.label }, name(row)));
  return el(
    "div",
    { class: "lanes", "data-group": title },
    el("h3", {}, title),
    el("ul", {}, names),
    svg(
      "svg",
      { width: view.pixels, height },
      grid.map((x) => rule(x, 0, x, height, "grid")),
      lanes,
    ),
  );
}

export function timeline(view) {
  view.watch(["window", "span", "pixels", "signals", "signalSearch"], () => {
    const [rows, more] = chosenRows(view);
    const titles = [...new Set(rows.map((row) => row.group))];
    fill(
      byId("timeline"),
      titles.map((title) =>
        group(
          view,
          title,
          rows.filter((row) => row.group === title),
        ),
      ),
    );
    fill(byId("more-signals"), more > 0 && `${more} more changed`);
    const looks = new Set(rows.flatMap((row) => row.bars.map((each) => each.look)));
    const styles = Object.entries(view.outline.bar_styles).filter(([look, style]) => style.name && looks.has(look));
    const entry = (style) => el("span", {}, svg("svg", { width: 20, height: ROW_PX }, bar(1, 18, style)), style.name);
    fill(
      byId("bar-legend"),
      styles.map(([, style]) => entry(style)),
    );
  });
}
