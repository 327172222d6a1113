// The toolbar, the keys, playing, and the times in the text that move the cursor.
import { byId, el } from "../dom.js";

const STEPS_PER_CYCLE = 32; // the phasors' own grid
const PLAY_S = 10; // of the viewer's time, to cross the window

function player(view) {
  const button = byId("play");
  let frame = null;
  const stop = () => {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
  };
  const start = () => {
    if (view.cursor >= view.outline.whole[1] - view.length / 100) view.moveTo(0);
    button.textContent = "Pause";
    let before = null;
    const advance = (now) => {
      view.moveTo(view.cursor + (Math.min(now - (before ?? now), 200) / 1000) * Math.min(view.length / PLAY_S, 1));
      before = now;
      if (view.cursor < view.outline.whole[1]) frame = requestAnimationFrame(advance);
      else stop();
    };
    frame = requestAnimationFrame(advance);
  };
  return { stop, toggle: () => (frame === null ? start() : stop()) };
}

function keys(view, play) {
  const { cycle_s, marks } = view.outline;
  const step = (event) => (event.shiftKey ? cycle_s : Math.min(cycle_s / STEPS_PER_CYCLE, view.length / 100));
  const jump = (mark) => mark && view.moveTo(mark.at);
  const actions = {
    ArrowLeft: (event) => view.moveTo(view.cursor - step(event)),
    ArrowRight: (event) => view.moveTo(view.cursor + step(event)),
    PageUp: () => jump(marks.findLast((mark) => mark.at < view.cursor)),
    PageDown: () => jump(marks.find((mark) => mark.at > view.cursor)),
    Home: () => view.moveTo(0),
    End: () => view.moveTo(Infinity),
    "+": () => view.zoom(0.5),
    "=": () => view.zoom(0.5),
    "-": () => view.zoom(2),
    0: () => view.set({ span: view.outline.whole }),
    " ": play.toggle,
  };
  byId("surface").addEventListener("keydown", (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

function options(view) {
  const changed = (id, read, type = "change") =>
    byId(id).addEventListener(type, ({ target }) => view.set(read(target)));
  changed("form", ({ value }) => ({ rms: value === "rms" }));
  changed("side", ({ value }) => ({ secondary: value === "secondary" }));
  changed("signals", ({ value }) => ({ signals: value }));
  changed(
    "signal-search",
    ({ value }) => ({ signalSearch: value.trim(), signals: (byId("signals").value = "all") }),
    "input",
  );
  byId("form").querySelector("[value=rms]").checked ||= view.rms;
  byId("side").disabled = !view.outline.has_ratio;
  if (!view.outline.has_ratio) byId("side").title = "No ratio is known. Set ct_ratio and vt_ratio in What if.";
  byId("signal-options").hidden = !view.outline.status_count;
  byId("signals").lastElementChild.textContent = `All ${view.outline.status_count} status channels`;

  const channel = byId("channel");
  channel.append(...view.outline.analog.map((name, n) => el("option", { value: n + 1 }, `${n + 1}  ${name}`)));
  byId("add-channel").addEventListener("click", () => {
    view.set({ channels: [...new Set([...view.channels, Number(channel.value)])] });
  });
}

export function controls(view) {
  const play = player(view);
  const clicked = (id, action) => byId(id).addEventListener("click", action);
  clicked("play", play.toggle);
  clicked("zoom-in", () => view.zoom(0.5));
  clicked("zoom-out", () => view.zoom(2));
  clicked("zoom-event", () => view.set({ span: view.outline.event }));
  clicked("zoom-whole", () => view.set({ span: view.outline.whole }));
  keys(view, play);
  options(view);

  const time = byId("time");
  time.addEventListener("change", () =>
    view.moveTo(Number.isFinite(time.valueAsNumber) ? time.valueAsNumber : view.cursor),
  );
  view.watch(["cursor"], () => (time.value = view.cursor.toFixed(view.length < 0.01 ? 6 : 4)));

  document.addEventListener("click", ({ target }) => {
    const source = target.closest("[data-time]");
    if (!source) return;
    play.stop();
    view.moveTo(Number(source.dataset.time));
    byId("waveforms").firstElementChild?.scrollIntoView({ block: "nearest" });
  });
}
