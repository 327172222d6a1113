// Talks to the server, and puts its refusals into words.

export const UNREACHABLE = "The server cannot be reached. Check that it is running, then try again.";

/** The text of an RFC 9457 problem. */
export function explain(problem, status) {
  if (problem?.code === "key_required")
    return "You are no longer signed in. Sign in again in another tab, then try again.";
  return problem?.detail ?? `The server answered ${status}.`;
}

export async function request(url, { method, body } = {}) {
  const options = { method: method ?? (body === undefined ? "GET" : "POST") };
  if (body instanceof FormData) options.body = body;
  else if (body !== undefined) {
    options.headers = { "Content-Type": "application/json" };
    options.body = JSON.stringify(body);
  }
  const response = await fetch(url, options).catch(() => {
    throw new Error(UNREACHABLE);
  });
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw new Error(explain(answer, response.status));
  return answer;
}

export function withQuery(path, values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return `${path}?${new URLSearchParams(pairs)}`;
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Runs one at a time, and once more if asked meanwhile: a dragged cursor never builds up a queue of requests. */
export function latest(task, onError, gapMs = 30) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await Promise.all([task().catch(onError), pause(gapMs)]);
    }
    running = false;
  };
}
