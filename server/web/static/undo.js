// The dialog that shows what a wide undo would do, before it does it. A button opens it with one of these:
//   data-undo-change  a change
//   data-undo-worker  a worker; data-last is the time of its last change, and data-stopped says that it is stopped
import { around, make, the } from "./dom.js";
import { counted, fieldWords, formatCount, shortSlug } from "./format.js";
import { refresh } from "./live.js";
import { act, scopeOf } from "./server.js";
import { describeUndo, tell } from "./toast.js";

/** @typedef {import("./server.js").Answer} Answer */
/** @typedef {import("./fields.js").Arguments} Arguments */

const minute = 60_000;
/** @type {[string, number][]} */
const spans = [["15 minutes ago", 15 * minute], ["an hour ago", 60 * minute], ["24 hours ago", 24 * 60 * minute], ["7 days ago", 7 * 24 * 60 * minute]];
const effects = new Map([["deleted", "Deletes"], ["restored", "Restores"]]);

/** @param {import("./server.js").Edit} edit */
function editRow({ slug, title = "", action, fields = [] }) {
  return make("li", {},
    make("span", { class: "effect", "data-effect": action }, effects.get(action) ?? "Reverts"),
    make("span", { class: "slug" }, shortSlug(slug)),
    make("span", { class: "title", dir: "auto" }, title),
    make("span", { class: "muted" }, fieldWords(fields)));
}

/** @param {Answer} dryRun */
function preview({ error, changeCount, entityCount = 0, restored = [], skipped = [] }) {
  if (error) return [make("p", { class: "error" }, error)];
  const what = changeCount ? `This undoes ${counted(changeCount, "change")} to` : "This undo changes";
  const parts = [make("p", {}, entityCount ? `${what} ${counted(entityCount, "item")}. You can undo that in turn.` : "There is nothing to undo in that time.")];
  const rows = restored.map(editRow);
  if (entityCount > rows.length) rows.push(make("li", { class: "muted" }, `and ${formatCount(entityCount - rows.length)} more`));
  const list = rows.length ? [make("ul", { class: "rows panel", tabindex: "0", "aria-label": "What changes" }, ...rows)] : [];
  const reasons = make("ul", {}, ...skipped.map(({ reason }) => make("li", { dir: "auto" }, reason)));
  const left = make("details", {}, make("summary", {}, `Later work builds on ${skipped.length < 50 ? "" : "at least "}${counted(skipped.length, "change")}, which will stay`), reasons);
  return [...parts, ...list, ...(skipped.length ? [left] : [])];
}

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {HTMLElement[]} choices The fields on which the rest depends.
 * @property {() => Arguments} request The arguments of change_undo.
 * @property {() => string} label What the button says.
 * @property {() => Promise<Answer>} [prepare] What to do first.
 * @property {(result: Answer) => string} done
 * @property {string} [where] The scope, if it is not the page's.
 */

/** @param {Question} question */
function ask({ title, choices, request, label, prepare, done, where }) {
  const shown = make("div", { id: "undo-preview", "aria-live": "polite" });
  const confirm = make("button", { type: "button", id: "undo-confirm", class: "primary" });
  const cancel = make("button", { type: "button", autofocus: "" }, "Cancel");
  const dialog = make("dialog", { id: "undo", "aria-labelledby": "undo-title" },
    make("h2", { id: "undo-title" }, title), make("div", { class: "tools" }, ...choices), shown, make("p", { class: "buttons" }, cancel, confirm));
  let latest = 0;
  const update = async () => {
    const turn = ++latest;
    confirm.disabled = true;
    confirm.textContent = label();
    shown.replaceChildren(make("p", { class: "muted" }, "Working out what this would change…"));
    const dryRun = await act("change_undo", { ...request(), dryRun: true }, where);
    if (turn !== latest) return;
    shown.replaceChildren(...preview(dryRun));
    confirm.disabled = !dryRun.entityCount;
  };
  confirm.addEventListener("click", async () => {
    confirm.disabled = true;
    const sent = request();
    const prepared = await prepare?.();
    const result = prepared?.error ? prepared : await act("change_undo", sent, where);
    dialog.close();
    const failure = prepared?.change_id ? `It is stopped, but its work is not undone. ${result.error}` : result.error;
    tell({ text: result.error ? (failure ?? "") : done(result), failed: Boolean(result.error), change: result.change_id, where });
    refresh();
  });
  cancel.addEventListener("click", () => dialog.close());
  dialog.addEventListener("change", update);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  update();
}

/**
 * @param {string} id
 * @param {string} where
 */
function askAboutChange(id, where) {
  ask({ title: "Undo the whole change?", choices: [], request: () => ({ change_id: id }), label: () => "Undo it all", done: describeUndo, where });
}

/**
 * @param {string} worker
 * @param {DOMStringMap} facts
 */
function askAboutWorker(worker, facts) {
  // The times are fixed here, by the server's clock, so that the undo begins where its preview did.
  const now = Date.parse(the("#inbox-link").dataset.readAt ?? "");
  const times = spans.map(([text, span]) => make("option", { value: new Date(now - span).toISOString() }, text));
  const since = make("select", { id: "undo-since" }, ...times, make("option", { value: "" }, "its first change"));
  since.value = times.slice(1).find(({ value }) => Date.parse(value) <= Date.parse(facts.last ?? ""))?.value ?? "";
  const stop = make("input", { type: "checkbox", id: "undo-stop" });
  stop.checked = facts.stopped === undefined;
  const choices = [make("label", { class: "inline" }, "Since", since)];
  if (stop.checked) choices.push(make("label", { class: "inline" }, stop, "Stop it first"));
  ask({
    title: `Undo the work of \u2068${worker}\u2069?`,
    choices,
    request: () => ({ worker, since: since.value, skipConflicts: true }),
    label: () => (stop.checked ? "Stop and undo" : "Undo"),
    prepare: async () => (stop.checked ? act("worker_update", { id: worker, stopped: true }) : {}),
    done: ({ changeCount = 0, skipped = [] }) =>
      `${stop.checked ? "Stopped" : "Undid the work of"} \u2068${worker}\u2069${stop.checked ? ", and undid" : ":"} ${counted(changeCount, "change")}.${skipped.length ? ` Left ${skipped.length} that later work builds on.` : ""}`,
  });
}

export function enableWideUndo() {
  document.addEventListener("click", (event) => {
    const button = around(event.target, "[data-undo-change], [data-undo-worker]");
    if (!button) return;
    const facts = button.dataset;
    if (facts.undoChange) askAboutChange(facts.undoChange, scopeOf(button));
    else if (facts.undoWorker) askAboutWorker(facts.undoWorker, facts);
  });
}
