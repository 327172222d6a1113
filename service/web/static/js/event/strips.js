// Waveforms and the elements' quantities against time, drawn by uPlot.
import { byId, el, fill } from "../dom.js";
import { swatch, timeTicks } from "./drawing.js";
import { quantity, tickTexts } from "./format.js";

const AXIS_PX = 58; // as --axis in event.css
const LEAST_CYCLE_PX = 8;
const FONT = `11px ${getComputedStyle(document.body).fontFamily}`;
const GRID = { stroke: "#e9edf1", width: 1 };

function drawGuides(plot, guides) {
  const { ctx, bbox } = plot;
  ctx.save();
  Object.assign(ctx, { strokeStyle: "#566271", fillStyle: "#566271", textAlign: "right", textBaseline: "bottom" });
  ctx.setLineDash([4, 3]);
  for (const guide of guides) {
    const y = plot.valToPos(guide.at, "y", true);
    ctx.beginPath();
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
    ctx.stroke();
    ctx.fillText(guide.label, bbox.left + bbox.width - 4, y - 2);
  }
  ctx.restore();
}

function yRange(strip, low, high) {
  const zero = strip.lines.length > 1 ? [0] : []; // a lone channel may be a frequency, whose changes are small
  const levels = [low ?? 0, high ?? 0, ...zero, ...strip.guides.map((guide) => guide.at)];
  const [least, most] = [Math.min(...levels), Math.max(...levels)];
  const room = 0.07 * (most - least) || 1;
  return strip.y_span ?? [least && least - room, most + room];
}

function options(view, strip) {
  return {
    width: view.pixels + AXIS_PX,
    height: strip.waveform && strip.lines.length > 1 ? 210 : Math.max(104, 34 + 17 * strip.lines.length),
    padding: [6, 0, 6, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: () => view.span }, y: { range: (_, low, high) => yRange(strip, low, high) } },
    axes: [
      {
        size: 0,
        grid: GRID,
        ticks: { show: false },
        splits: () => timeTicks(view.span, view.pixels),
        values: () => [],
      },
      {
        size: AXIS_PX,
        gap: 4,
        space: 26,
        font: FONT,
        stroke: "#566271",
        grid: GRID,
        ticks: { show: false },
        values: (_, splits) => tickTexts(splits, strip.unit),
      },
    ],
    series: [
      {},
      ...strip.lines.map(({ style }) => ({
        stroke: style.colour,
        width: style.width,
        pxAlign: 0,
        points: { space: 12, size: 4, fill: style.colour },
      })),
    ],
    hooks: { draw: [(plot) => drawGuides(plot, strip.guides)] },
  };
}

function create(view, strip) {
  const canvas = el("div", { role: "img", "aria-label": `${strip.title} against time` });
  const plot = new uPlot(options(view, strip), [[], ...strip.lines.map(() => [])], canvas);
  const readings = strip.lines.map(() => el("span", { class: "reading" }));
  const note = el("small", { class: "muted" });
  const lines = strip.lines.map((line, n) =>
    el(
      "label",
      { title: line.channel },
      el("input", {
        type: "checkbox",
        checked: true,
        onchange: ({ target }) => plot.setSeries(n + 1, { show: target.checked }),
      }),
      swatch(line.style),
      line.label,
      readings[n],
    ),
  );
  const channel = view.channels.find((index) => strip.key === `channel-${index}`);
  const drop = () => view.set({ channels: view.channels.filter((index) => index !== channel) });
  const remove = channel && el("button", { type: "button", class: "link", onclick: drop }, "Remove");
  const key = el("div", { class: "key" }, el("b", { title: strip.title }, strip.title), note, lines, remove);
  return { strip, plot, readings, note, node: el("div", { class: "strip", "data-key": strip.key }, key, canvas) };
}

export function strips(view) {
  const shown = new Map();

  view.watch(["window", "secondary"], () => {
    const sent = view.window?.strips ?? [];
    for (const [key, { plot, node }] of shown) {
      if (sent.some((strip) => strip.key === key)) continue;
      plot.destroy();
      node.remove();
      shown.delete(key);
    }
    for (const strip of sent) {
      if (!shown.has(strip.key)) {
        shown.set(strip.key, create(view, strip));
        byId(strip.waveform ? "waveforms" : "element-strips").append(shown.get(strip.key).node);
      }
      const { plot, note } = shown.get(strip.key);
      const divisor = view.divisor(strip.ratio);
      // Cycles that run together form a band, which dashes would only fray and make slow to draw.
      const banded = strip.waveform && !view.rms && view.pixels < (LEAST_CYCLE_PX * view.length) / view.outline.cycle_s;
      strip.lines.forEach(
        ({ style }, n) =>
          (plot.series[n + 1].dash = banded ? [] : style.dash.map((length) => length * devicePixelRatio)),
      );
      plot.setData([strip.time, ...strip.values.map((row) => row.map((value) => value && value / divisor))]);
      const side = view.secondary && (strip.ratio ? "secondary" : strip.lines.length > 1 && "no ratio known");
      const unit = strip.lines.length === 1 && strip.unit;
      fill(note, strip.waveform && [unit, view.rms && "RMS", side].filter(Boolean).join(", "));
    }
  });

  view.watch(["span", "pixels"], () => {
    for (const { plot } of shown.values()) {
      if (plot.width !== view.pixels + AXIS_PX) plot.setSize({ width: view.pixels + AXIS_PX, height: plot.height });
      plot.setScale("x", { min: view.span[0], max: view.span[1] });
    }
  });

  view.watch(["instant", "window", "secondary"], () => {
    for (const [key, { strip, readings }] of shown) {
      view.instant?.strips[key]?.forEach((value, n) => {
        readings[n].textContent = quantity(value && value / view.divisor(strip.ratio), strip.unit);
      });
    }
  });
}
