// The time axis that the strips share: its ruler, landmarks and cursor, and the pointer's gestures over it.
import { byId, el, fill, svg } from "../dom.js";
import { rule, timeTicks } from "./drawing.js";
import { tickText } from "./format.js";

const GRIP_PX = 6; // a press this near the cursor drags it; a shorter drag is a click
const WHEEL_PX = 400; // of scrolling, to double or halve the window

function drawRuler(view) {
  const x = (time) => ((time - view.span[0]) / view.length) * view.pixels;
  const scale = timeTicks(view.span, view.pixels).map((time) => [
    rule(x(time), 29, x(time), 34, "axis"),
    x(time) < view.pixels - 14 && svg("text", { x: x(time), y: 26, "text-anchor": "middle" }, tickText(time)),
  ]);
  const marks = view.outline.marks.filter((mark) => mark.at >= view.span[0] && mark.at <= view.span[1]);
  let free = -Infinity;
  const names = marks.map((mark, n) => {
    const width = 6.6 * mark.label.length;
    const crowded = (marks[n + 1] ? x(marks[n + 1].at) : view.pixels) < x(mark.at) + width + 4;
    const left = crowded ? x(mark.at) - width : x(mark.at) - 2;
    if (left < free) return null;
    free = left + width;
    return svg(
      "text",
      { x: x(mark.at) + (crowded ? 2 : -2), y: 11, "text-anchor": crowded ? "end" : null, class: "strong" },
      mark.label,
    );
  });
  fill(byId("ruler"), scale, names);
  fill(
    byId("marks"),
    marks.map((mark) => place(el("div", { class: "mark" }), x(mark.at))),
  );
}

function place(node, left, width) {
  node.style.left = `${left}px`;
  if (width !== undefined) node.style.width = `${width}px`;
  return node;
}

function gestures(view, surface) {
  const band = byId("selection");
  const xOf = (event) => Math.min(Math.max(event.clientX - surface.getBoundingClientRect().left, 0), view.pixels);
  const timeAt = (x) => view.span[0] + (x / view.pixels) * view.length;
  const onCursor = (x) => Math.abs(timeAt(x) - view.cursor) < (GRIP_PX / view.pixels) * view.length;
  let drag = null;

  surface.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const x = xOf(event);
    drag = { x, start: view.span[0], kind: event.shiftKey ? "pan" : onCursor(x) ? "cursor" : "zoom" };
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    const x = xOf(event);
    surface.classList.toggle("gripping", drag ? drag.kind === "cursor" : onCursor(x));
    if (drag?.kind === "cursor") view.moveTo(timeAt(x));
    if (drag?.kind === "pan") view.show(drag.start + timeAt(drag.x) - timeAt(x), view.length);
    if (drag?.kind === "zoom") place(band, Math.min(x, drag.x), Math.abs(x - drag.x)).hidden = false;
  });
  surface.addEventListener("pointerup", (event) => {
    const x = xOf(event);
    if (drag && Math.abs(x - drag.x) < GRIP_PX) view.moveTo(timeAt(x));
    else if (drag?.kind === "zoom") view.show(timeAt(Math.min(x, drag.x)), Math.abs(timeAt(x) - timeAt(drag.x)));
  });
  surface.addEventListener("lostpointercapture", () => {
    drag = null;
    band.hidden = true;
  });
  surface.addEventListener("dblclick", () => view.set({ span: view.outline.whole }));
  surface.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.zoom(2 ** (event.deltaY / WHEEL_PX), timeAt(xOf(event)));
  });
}

export function axis(view) {
  const surface = byId("surface");
  const measure = () => {
    const pixels = Math.max(Math.floor(surface.clientWidth), 50);
    if (pixels !== view.pixels) view.set({ pixels });
  };
  measure();
  new ResizeObserver(measure).observe(surface);
  view.watch(["span", "pixels"], () => drawRuler(view));
  view.watch(["span", "pixels", "cursor"], () => {
    place(byId("cursor"), ((view.cursor - view.span[0]) / view.length) * view.pixels);
    surface.setAttribute("aria-valuenow", view.cursor.toFixed(6));
    surface.setAttribute("aria-valuetext", `${view.cursor.toFixed(4)} seconds`);
  });
  gestures(view, surface);
}
