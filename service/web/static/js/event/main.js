// Starts the event page's plots.
import { request } from "../api.js";
import { byId, showNotice } from "../dom.js";
import { axis } from "./axis.js";
import { controls } from "./controls.js";
import { feed } from "./feed.js";
import { phasors } from "./phasors.js";
import { plane } from "./plane.js";
import { strips } from "./strips.js";
import { timeline } from "./timeline.js";
import { View } from "./view.js";

const plots = byId("plots");
const report = (error) => showNotice(byId("plot-error"), error && `The plots cannot be loaded. ${error.message}`);

try {
  const view = new View(await request(plots.dataset.source));
  plots.hidden = false;
  byId("planes").hidden = !view.plane;
  byId("at-cursor").hidden = !view.outline.has_phasors;
  for (const part of [axis, controls, strips, timeline, phasors]) part(view);
  if (view.plane) plane(view);
  feed(view, plots.dataset.source, report);
} catch (error) {
  report(error);
} finally {
  byId("plot-wait").hidden = true;
}
