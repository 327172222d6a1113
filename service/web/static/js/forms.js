// Sends any form marked data-api="METHOD /path/{field}" to the API as JSON.
// data-then is where to go afterwards ("diagnosis": to the job's result); without it the page loads again.
// data-new refuses to replace what is already at that path.
import { request } from "./api.js";
import { el, showNotice } from "./dom.js";

function fields(form) {
  const values = {};
  for (const [name, value] of new FormData(form)) {
    const control = form.querySelector(`[name="${name}"]`);
    if (!value.trim() || (control.type !== "hidden" && !control.getClientRects().length)) continue;
    values[name] =
      "lines" in control.dataset
        ? value
            .split("\n")
            .map((line) => line.trim())
            .filter(Boolean)
        : value.trim();
  }
  return values;
}

function resultOf({ jobs: [job] }) {
  if (job.error) throw new Error(job.error.message);
  return job.status === "done" ? `/events/${job.diagnosis_ids[0]}` : "/events";
}

async function send(form) {
  const values = fields(form);
  const [method, path] = form.dataset.api.split(" ");
  const filled = (template) => template.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]));
  if ("new" in form.dataset && (await fetch(filled(path))).ok) throw new Error("That id is taken. Choose another.");
  const body = Object.fromEntries(Object.entries(values).filter(([name]) => !path.includes(`{${name}}`)));
  const answer = await request(filled(path), { method, body });
  const { then } = form.dataset;
  form.reset();
  if (then) location.assign(then === "diagnosis" ? resultOf(answer) : filled(then));
  else location.reload();
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.api) return;
  event.preventDefault();
  const notice = form.querySelector("[role=alert]") ?? form.appendChild(el("p", { role: "alert" }));
  const button = form.querySelector("button");
  showNotice(notice, null);
  button.disabled = true;
  await send(form).catch((error) => showNotice(notice, error.message));
  button.disabled = false;
});
