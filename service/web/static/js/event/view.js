// The one cursor, zoom and set of options that every plot follows.

const CLOSEST_S = 1e-5;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class View {
  #listeners = [];

  constructor(outline) {
    this.outline = outline;
    this.span = outline.event;
    this.cursor = outline.cursor;
    this.rms = outline.rms;
    this.secondary = false;
    this.channels = [];
    this.signals = "first";
    this.signalSearch = "";
    this.plane = outline.planes[0];
    this.pixels = 800;
    // What the server last sent.
    this.window = null;
    this.loci = null;
    this.instant = null;
  }

  /** Calls the listener now, and whenever one of the named properties is set. */
  watch(names, listener) {
    this.#listeners.push([names, listener]);
    listener();
  }

  set(changes) {
    Object.assign(this, changes);
    for (const [names, listener] of this.#listeners) if (names.some((name) => name in changes)) listener();
  }

  get length() {
    return this.span[1] - this.span[0];
  }

  /** What a primary value is divided by to be shown. */
  divisor(ratio) {
    return (this.secondary && ratio) || 1;
  }

  show(start, length) {
    const [first, last] = this.outline.whole;
    const kept = clamp(length, Math.min(CLOSEST_S, last - first), last - first);
    const from = clamp(start, first, last - kept);
    this.set({ span: [from, from + kept] });
  }

  zoom(factor, about = clamp(this.cursor, ...this.span)) {
    this.show(about - (about - this.span[0]) * factor, this.length * factor);
  }

  /** Moves the cursor, and the zoomed window with it if it would leave. */
  moveTo(time) {
    const cursor = clamp(time, ...this.outline.whole);
    if (cursor < this.span[0] - 1e-9 || cursor > this.span[1] + 1e-9) this.show(cursor - this.length / 2, this.length);
    this.set({ cursor });
  }
}
