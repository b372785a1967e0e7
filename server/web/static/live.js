// Keeping the page current. The server says when something has changed, and the page is then fetched again.
import { the } from "./dom.js";
import { isEdited } from "./fields.js";
import { morph } from "./morph.js";
import { fetchPage, scope } from "./server.js";
import { isAiming, steadily } from "./steady.js";
import { sleep } from "./time.js";

// However fast agents write, a page is fetched no more often than this.
const pause = 400;
// Leases lapse, and "5 min ago" grows old, with no change.
const anyway = 60_000;
const retry = 3_000;

let seen = document.body.dataset.seen;
let wanted = false;
let running = false;
/** @type {(() => boolean)[]} */
const holds = [];
/** @typedef {() => Promise<() => void>} Part It fetches, and resolves to what draws the result. */
/** @type {Part[]} */
const parts = [];
const busy = () => holds.some((holding) => holding());
/** @type {EventSource | undefined} */
let stream;

/** @param {string} trouble */
function flag(trouble) {
  const flagged = the("#offline");
  flagged.hidden = !trouble;
  flagged.textContent = trouble;
}

/**
 * Holds updates back while something that they would disturb goes on.
 * @param {() => boolean} condition
 */
export function holdWhile(condition) {
  holds.push(condition);
}

/**
 * Adds something outside the frame to each update.
 * @param {Part} part
 */
export function alsoUpdate(part) {
  parts.push(part);
}

export async function refresh() {
  wanted = true;
  if (running) return;
  running = true;
  while (wanted && !busy() && !document.hidden) {
    wanted = false;
    let wait = pause;
    try {
      const [{ page, status }, draws] = await Promise.all([fetchPage(), Promise.all(parts.map((part) => part()))]);
      if (status === 429 || status >= 500) throw new Error("The server is busy.");
      while (isAiming()) await sleep(50);
      if (busy()) wanted = true;
      else if (status === 200 || (status === 404 && page.querySelector("[data-may-return]") && ![...document.forms].some(isEdited))) show(page, draws);
      else flag(status === 404 || status === 400 ? "This has been deleted" : "Signed out, or no longer allowed");
    } catch {
      flag("Reconnecting…");
      wanted = true;
      wait = retry;
    }
    await sleep(wait);
  }
  running = false;
}

/**
 * @param {Document} page
 * @param {(() => void)[]} draws
 */
function show(page, draws) {
  seen = page.body.dataset.seen;
  document.title = page.title;
  steadily(() => {
    morph(the("#frame"), the("#frame", page));
    for (const draw of draws) draw();
  });
  if (stream?.readyState === EventSource.OPEN) flag("");
}

// A browser keeps only six connections to a server, so a tab that is not in sight gives up its stream.
function listen() {
  stream?.close();
  if (document.hidden) return;
  const opened = (stream = new EventSource(`/ui/events?scope=${scope}`));
  opened.addEventListener("change", (event) => {
    if (wanted || String(JSON.parse(event.data).latest) !== seen || !the("#offline").hidden) refresh();
  });
  opened.addEventListener("error", () => {
    refresh();
    // After a refusal a browser does not try again by itself.
    if (opened.readyState === EventSource.CLOSED) setTimeout(() => stream === opened && listen(), 5 * retry);
  });
}

export function stayCurrent() {
  document.addEventListener("visibilitychange", listen);
  addEventListener("pagehide", () => stream?.close());
  addEventListener("pageshow", (event) => event.persisted && listen());
  setInterval(refresh, anyway);
  listen();
}
