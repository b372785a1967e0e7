// The line at the foot of the window that says what became of an action, and offers to undo it.
import { make, smallButton, the } from "./dom.js";
import { refresh } from "./live.js";
import { act, scope } from "./server.js";

/** @typedef {{text: string, failed?: boolean, change?: string, where?: string}} News */

let timer = 0;

/** @param {News} news */
export function tell({ text, failed = false, change, where = scope }) {
  const toast = the("#toast");
  const close = smallButton("×", () => toast.replaceChildren());
  close.ariaLabel = "Dismiss";
  const undo = async () => {
    toast.replaceChildren();
    const { error } = await act("change_undo", { change_id: change ?? "" }, where);
    tell({ text: error ?? "Undone.", failed: Boolean(error) });
    refresh();
  };
  toast.classList.toggle("failed", failed);
  toast.replaceChildren(make("span", {}, text), ...(change ? [smallButton("Undo", undo)] : []), close);
  clearTimeout(timer);
  if (!failed) timer = setTimeout(() => toast.replaceChildren(), 20_000);
}

/**
 * Keeps news for the page that comes next.
 * @param {News} news
 */
export function tellNext(news) {
  sessionStorage.setItem("news", JSON.stringify({ ...news, where: scope }));
}

export function tellKept() {
  const kept = sessionStorage.getItem("news");
  sessionStorage.removeItem("news");
  if (kept) tell(JSON.parse(kept));
}
