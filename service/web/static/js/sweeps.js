// Shows a run's result as soon as it has ended, unless a form is being filled in.
import { pause, request } from "./api.js";

const POLL_MS = 1000;

async function reloadWhenEnded(id) {
  let run = null;
  while (!run?.finished_at || document.activeElement.matches("input, select")) {
    await pause(POLL_MS);
    run = await request(`/v1/runs/${id}`).catch(() => null);
  }
  location.reload();
}

for (const row of document.querySelectorAll("[data-run]")) reloadWhenEnded(row.dataset.run);
