// The line at the foot of the window that says what became of an action, and offers to undo it.
import { make, smallButton, the } from "./dom.js";
import { fieldWords, formatCount, shortSlug } from "./format.js";
import { refresh } from "./live.js";
import { act, scope } from "./server.js";

/** @typedef {{text: string, failed?: boolean, change?: string, where?: string}} News */

const shownFor = 20_000;
let timer = 0;

/**
 * Says what an undo has reversed.
 * @param {import("./server.js").Answer} result
 */
export function describeUndo({ restored = [], entityCount = 0 }) {
  if (!restored.length) return "Undone.";
  const [{ slug, title = "", action, fields = [] }] = restored;
  const letters = [...title];
  // The isolates keep a right-to-left title from reordering the sentence.
  const name = `${shortSlug(slug)} “\u2068${letters.slice(0, 60).join("")}${letters.length > 60 ? "…" : ""}\u2069”`;
  const changed = fields.length ? `the change to ${fieldWords(fields)}` : "the change";
  const what = { deleted: "the creation", restored: "the deletion" }[action] ?? changed;
  return `Undid ${what} of ${name}${entityCount > 1 ? `, and of ${formatCount(entityCount - 1)} more` : ""}.`;
}

// If the toast went from under the pointer, a click would reach what lies behind it.
function expire() {
  const toast = the("#toast");
  if (toast.matches(":hover, :focus-within")) timer = setTimeout(expire, shownFor);
  else toast.replaceChildren();
}

/** @param {News} news */
export function tell({ text, failed = false, change, where = scope }) {
  const toast = the("#toast");
  const close = smallButton("×", () => toast.replaceChildren());
  close.ariaLabel = "Dismiss";
  const undo = async () => {
    toast.replaceChildren();
    const result = await act("change_undo", { change_id: change ?? "" }, where);
    tell({ text: result.error ?? describeUndo(result), failed: Boolean(result.error) });
    refresh();
  };
  toast.classList.toggle("failed", failed);
  toast.replaceChildren(make("span", {}, text), ...(change ? [smallButton("Undo", undo)] : []), close);
  clearTimeout(timer);
  if (!failed) timer = setTimeout(expire, shownFor);
}

/**
 * Keeps news for the page that comes next.
 * @param {News} news
 */
export function tellNext(news) {
  sessionStorage.setItem("news", JSON.stringify({ where: scope, ...news }));
}

export function tellKept() {
  const kept = sessionStorage.getItem("news");
  sessionStorage.removeItem("news");
  if (kept) tell(JSON.parse(kept));
}
