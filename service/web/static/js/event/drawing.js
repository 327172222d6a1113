// What the hand-drawn plots share.
import { svg } from "../dom.js";

/** Round values from low to high: 1, 2 or 5 times a power of ten apart. */
export function ticks(low, high, most) {
  const rough = (high - low) / Math.max(most, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * (1 - 1e-9));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

export const timeTicks = (span, width) => ticks(...span, width / 70);

export const stroke = (style) => ({
  stroke: style.colour,
  "stroke-width": style.width,
  "stroke-dasharray": style.dash.join(" ") || null,
  fill: style.fill ? style.colour : "none",
  "fill-opacity": style.fill || null,
});

export const rule = (x1, y1, x2, y2, kind) => svg("line", { x1, y1, x2, y2, class: kind });

export const swatch = (style) =>
  svg(
    "svg",
    { width: 22, height: 10, class: "swatch", "aria-hidden": "true" },
    style.fill
      ? svg("rect", { x: 1, y: 1, width: 20, height: 8, ...stroke(style) })
      : svg("path", { d: "M0 5H22", ...stroke({ ...style, width: Math.max(style.width, 1.8) }) }),
  );

/** The share of a segment's length at which it enters and leaves a box, or null (Liang and Barsky). */
function crossing([x, y], [toX, toY], width, height) {
  let [enter, leave] = [0, 1];
  for (const [from, step, size] of [
    [x, toX - x, width],
    [y, toY - y, height],
  ]) {
    if (!step && (from < 0 || from > size)) return null;
    if (!step) continue;
    const ends = [-from / step, (size - from) / step];
    enter = Math.max(enter, Math.min(...ends));
    leave = Math.min(leave, Math.max(...ends));
  }
  return enter <= leave ? [enter, leave] : null;
}

/** Path data for the parts of a polyline that lie in a box: dashing a line that runs to infinity stalls a browser. */
export function clippedPath(pixels, width, height) {
  let data = "";
  let joined = false;
  for (let n = 1; n < pixels.length; n++) {
    const [from, to] = [pixels[n - 1], pixels[n]];
    const part = from && to && crossing(from, to, width, height);
    if (part) {
      const along = (share) => from.map((start, axis) => (start + share * (to[axis] - start)).toFixed(1));
      data += `${joined && !part[0] ? "" : `M${along(part[0])}`}L${along(part[1])}`;
    }
    joined = part?.[1] === 1;
  }
  return data;
}

/** Gives a function that writes a label beside a point, on the wished side, clear of those it wrote before. */
export function labeller(width, height) {
  const taken = [];
  return ([x, y], words, colour, [right, up] = [true, true]) => {
    const size = 6.5 * words.length;
    const lefts = right ? [x + 7, x - 7 - size] : [x - 7 - size, x + 7];
    const spots = (up ? [-6, 14, -19, 27] : [14, -6, 27, -19]).flatMap((down) => lefts.map((left) => [left, y + down]));
    const fits = ([left, base]) => left >= 0 && left + size <= width && base >= 10 && base <= height;
    const free = ([left, base]) =>
      taken.every(([a, b, w]) => Math.abs(base - b) >= 12 || left >= a + w || a >= left + size);
    const [left, base] = spots.find((spot) => fits(spot) && free(spot)) ?? spots.find(fits) ?? spots[0];
    taken.push([left, base, size]);
    const before = left < x;
    const place = { x: before ? left + size : left, y: base, "text-anchor": before ? "end" : null };
    return svg("text", { ...place, fill: colour, class: "label" }, words);
  };
}
