// Fetches what the view shows: the server thins a long record to the window, keeping its peaks.
import { latest, request, withQuery } from "../api.js";

export function feed(view, base, onError) {
  const follow = (names, name, query) => {
    const load = async () => {
      view.set({ [name]: await request(withQuery(`${base}/${name}`, query())) });
      onError(null);
    };
    view.watch(names, latest(load, onError));
  };
  const span = () => ({ start_s: view.span[0], stop_s: view.span[1] });
  const strips = () => ({ rms: view.rms, channel: view.channels });

  follow(["span", "rms", "channels", "signals", "pixels"], "window", () => ({
    ...span(),
    ...strips(),
    pixels: view.pixels,
    every_signal: view.signals === "all",
  }));
  follow(["cursor", "rms", "channels"], "instant", () => ({ time_s: view.cursor, ...strips() }));
  if (view.plane) follow(["span", "plane"], "loci", () => ({ ...span(), plane: view.plane.key }));
}
