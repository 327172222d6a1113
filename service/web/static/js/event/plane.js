// A complex plane at equal scale: outlines, each locus through the zoomed window, and its point at the cursor.
import { byId, el, fill, svg } from "../dom.js";
import { clippedPath, labeller, rule, stroke, swatch, ticks } from "./drawing.js";
import { ABSENT, figure, tickText } from "./format.js";

const MARGIN = { left: 46, below: 32, right: 2, top: 4 };
const HEIGHT = 330;
const ROOM = 1.14;
const NEAR_PX = 14;

/** Which part of the plane is in sight. */
class Camera {
  width = 400;

  fit(points) {
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const [left, right, low, high] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    this.centre = [(left + right) / 2, (low + high) / 2];
    this.perPixel = ROOM * Math.max((right - left) / this.width, (high - low) / HEIGHT) || 1;
  }

  pixel = ([x, y]) =>
    x === null || y === null
      ? null
      : [this.width / 2 + (x - this.centre[0]) / this.perPixel, HEIGHT / 2 - (y - this.centre[1]) / this.perPixel];

  sees = (pixel) => pixel && pixel[0] >= 0 && pixel[0] <= this.width && pixel[1] >= 0 && pixel[1] <= HEIGHT;

  pan(right, down) {
    this.centre = [this.centre[0] + right * this.perPixel, this.centre[1] - down * this.perPixel];
  }

  zoom(factor) {
    this.perPixel = Math.min(Math.max(this.perPixel * factor, 1e-6), 1e6);
  }
}

function axes(camera, plane, divisor) {
  const along = (axis, size) => {
    const half = (size / 2) * camera.perPixel;
    const values = ticks((camera.centre[axis] - half) / divisor, (camera.centre[axis] + half) / divisor, size / 42);
    return values.map((value) => [value, camera.pixel([value * divisor, value * divisor])[axis]]);
  };
  const [xTitle, yTitle] = plane.axes.map((name) => `${name} (${plane.unit}${divisor === 1 ? "" : ", secondary"})`);
  return [
    along(0, camera.width).map(([value, x]) => [
      rule(x, 0, x, HEIGHT, value ? "grid" : "axis"),
      x < camera.width - 12 && svg("text", { x, y: HEIGHT + 14, "text-anchor": "middle" }, tickText(value)),
    ]),
    along(1, HEIGHT).map(([value, y]) => [
      rule(0, y, camera.width, y, value ? "grid" : "axis"),
      svg("text", { x: -5, y: y + 4, "text-anchor": "end" }, tickText(value)),
    ]),
    svg("text", { x: camera.width / 2, y: HEIGHT + 29, "text-anchor": "middle" }, xTitle),
    svg("text", { transform: `translate(-36 ${HEIGHT / 2}) rotate(-90)`, "text-anchor": "middle" }, yTitle),
    svg("rect", { width: camera.width, height: HEIGHT, class: "axis" }),
  ];
}

function outline(camera, curve) {
  const pixels = [...curve.points, ...(curve.closed ? curve.points.slice(0, 1) : [])].map(camera.pixel);
  const area =
    curve.style.fill &&
    svg("path", { ...stroke(curve.style), stroke: "none", d: `M${pixels.filter(Boolean).join("L")}` });
  return [area, svg("path", { ...stroke(curve.style), fill: "none", d: clippedPath(pixels, camera.width, HEIGHT) })];
}

function impedanceText(point, divisor) {
  if (!point || point.includes(null)) return ABSENT;
  const [real, imaginary] = point.map((value) => value / divisor);
  return `${figure(real)} ${imaginary < 0 ? "−" : "+"} j${figure(Math.abs(imaginary))}`;
}

class PlanePlot {
  camera = new Camera();
  fixed = svg("g");
  moving = svg("g");
  area = svg("svg", { height: HEIGHT });
  frame = svg("g", { transform: `translate(${MARGIN.left} ${MARGIN.top})` });

  constructor(view, node) {
    this.view = view;
    this.node = node;
    node.setAttribute("height", HEIGHT + MARGIN.top + MARGIN.below);
    fill(this.area, this.fixed, this.moving);
    fill(node, this.frame);
  }

  choose() {
    const { plane } = this.view;
    const anyFaulted = plane.loci.some((locus) => locus.faulted);
    this.entries = plane.loci.map((locus) => ({
      locus,
      box: el("input", {
        type: "checkbox",
        checked: locus.faulted || !anyFaulted || plane.loci.length <= 3,
        onchange: () => this.drawFixed(),
      }),
      reading: el("span", { class: "reading" }),
    }));
    const named = new Map(plane.curves.filter((curve) => curve.label).map((curve) => [curve.label, curve.style]));
    fill(
      byId("plane-loci"),
      this.entries.map(({ locus, box, reading }) => el("label", {}, box, swatch(locus.style), locus.label, reading)),
    );
    fill(
      byId("plane-legend"),
      [...named].map(([label, style]) => el("span", {}, swatch(style), label)),
    );
    fill(byId("plane-caption"), plane.caption);
    this.fit();
  }

  fit() {
    this.camera.width = Math.max(this.node.clientWidth - MARGIN.left - MARGIN.right, 100);
    this.camera.fit(this.view.plane.view);
    this.drawFixed();
  }

  /** The ticked loci, with their times and pixels. */
  tracks() {
    const sent = this.view.loci?.key === this.view.plane.key ? this.view.loci.loci : [];
    const all = sent.map((track, n) => ({
      ...this.entries[n],
      time: track.time,
      pixels: track.points.map(this.camera.pixel),
    }));
    return all.filter((track) => track.box.checked);
  }

  path(style, pixels, more) {
    return svg("path", { ...stroke(style), d: clippedPath(pixels, this.camera.width, HEIGHT), ...more });
  }

  drawFixed() {
    const { camera, view } = this;
    this.shown = this.tracks();
    this.area.setAttribute("width", camera.width);
    fill(this.frame, axes(camera, view.plane, view.divisor(view.plane.ratio)), this.area);
    const whole = this.shown.map(({ locus, pixels }) => this.path(locus.style, pixels, { opacity: 0.28 }));
    fill(
      this.fixed,
      view.plane.curves.map((curve) => outline(camera, curve)),
      whole,
    );
    this.drawMoving();
  }

  drawMoving() {
    const { camera, view } = this;
    const label = labeller(camera.width, HEIGHT);
    const dot = (at, words, colour, r) => {
      const pixel = camera.pixel(at);
      if (!camera.sees(pixel)) return null;
      return [
        r && svg("circle", { cx: pixel[0], cy: pixel[1], r, fill: colour, stroke: "#fff" }),
        label(pixel, words, colour),
      ].filter(Boolean);
    };
    const now = view.instant?.planes[view.plane.key] ?? [];
    const until = view.instant?.time_s ?? view.cursor;
    const sofar = this.shown.map(({ locus, time, pixels }) =>
      this.path(
        locus.style,
        pixels.filter((_, n) => time[n] <= until),
      ),
    );
    const names = view.plane.points.map((point) => dot(point.at, point.label, point.colour, point.marker && 3));
    const heads = this.entries.map(({ locus, box, reading }, n) => {
      reading.textContent = impedanceText(now[n], view.divisor(view.plane.ratio));
      return box.checked && now[n] && dot(now[n], locus.label, locus.style.colour, 5);
    });
    fill(this.moving, sofar, names, heads);
  }

  /** Moves the cursor to the time at which a locus passed a pixel. */
  pick(x, y) {
    let best = { distance: NEAR_PX };
    for (const { time, pixels } of this.shown) {
      pixels.forEach((pixel, n) => {
        const distance = pixel ? Math.hypot(pixel[0] - x, pixel[1] - y) : Infinity;
        if (distance < best.distance) best = { distance, time: time[n] };
      });
    }
    if ("time" in best) this.view.moveTo(best.time);
  }
}

function steer(plot, node) {
  const move = (change) => {
    change(plot.camera);
    plot.drawFixed();
  };
  const zoom = (factor) => () => move((camera) => camera.zoom(factor));
  const pan = (right, down) => () => move((camera) => camera.pan(right, down));
  const keys = { "+": zoom(0.5), "=": zoom(0.5), "-": zoom(2), 0: () => plot.fit() };
  Object.assign(keys, { ArrowLeft: pan(-40, 0), ArrowRight: pan(40, 0), ArrowUp: pan(0, -40), ArrowDown: pan(0, 40) });
  for (const [id, key] of [
    ["plane-in", "+"],
    ["plane-out", "-"],
    ["plane-fit", 0],
  ])
    byId(id).addEventListener("click", keys[key]);
  node.addEventListener("keydown", (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  node.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(2 ** (event.deltaY / 400))();
  });
  let travelled = 0;
  node.addEventListener("pointerdown", (event) => {
    travelled = 0;
    node.setPointerCapture(event.pointerId);
  });
  node.addEventListener("pointermove", (event) => {
    if (!node.hasPointerCapture(event.pointerId)) return;
    travelled += Math.hypot(event.movementX, event.movementY);
    pan(-event.movementX, -event.movementY)();
  });
  node.addEventListener("pointerup", (event) => {
    const box = node.getBoundingClientRect();
    if (travelled < 4) plot.pick(event.clientX - box.left - MARGIN.left, event.clientY - box.top - MARGIN.top);
  });
}

export function plane(view) {
  const node = byId("plane");
  const plot = new PlanePlot(view, node);
  const tab = (each) =>
    el(
      "label",
      {},
      el("input", {
        type: "radio",
        name: "plane",
        checked: each === view.plane,
        onchange: () => view.set({ plane: each }),
      }),
      each.title,
    );
  fill(byId("plane-tabs"), view.outline.planes.map(tab));
  view.watch(["plane"], () => plot.choose());
  view.watch(["loci", "secondary"], () => plot.drawFixed());
  view.watch(["instant"], () => plot.drawMoving());
  view.watch(["pixels"], () => plot.fit());
  steer(plot, node);
}
