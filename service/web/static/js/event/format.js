// Figures as people read them.

const PREFIXED = new Set(["V", "A", "Ω"]);
export const ABSENT = "–";
export const minus = (text) =>
  String(text)
    .replace(/^-(?=[0.]*$)/, "")
    .replace("-", "−");

export function figure(value, digits = 3) {
  if (value == null) return ABSENT;
  const places = value ? Math.min(Math.max(digits - 1 - Math.floor(Math.log10(Math.abs(value))), 0), 4) : 0;
  return minus(value.toFixed(places));
}

function prefix(size, unit) {
  if (!PREFIXED.has(unit) || size < 1e3) return [1, unit];
  return size < 1e6 ? [1e3, `k${unit}`] : [1e6, `M${unit}`];
}

export function quantity(value, unit) {
  if (value == null) return ABSENT;
  const [size, shown] = prefix(Math.abs(value), unit);
  return `${figure(value / size, unit === "Hz" ? 4 : 3)} ${shown}`;
}

export const tickText = (value) => minus(Number(value.toPrecision(10)));

/** An axis's labels, all with one prefix. */
export function tickTexts(values, unit) {
  const [size, shown] = prefix(Math.max(...values.map(Math.abs)) / 2, unit);
  return values.map((value) => (value ? `${tickText(value / size)} ${PREFIXED.has(unit) ? shown : ""}`.trim() : "0"));
}

export const degrees = (angle) => (angle == null ? "" : `∠${minus(angle.toFixed(1))}°`);
