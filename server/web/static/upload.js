// Importing a backlog. Each change of the form is previewed by a dry run, and the button stores what was previewed.
import { around, make, the } from "./dom.js";
import { counted, formatCount } from "./format.js";
import { act } from "./server.js";
import { tellNext } from "./toast.js";

/**
 * @typedef {object} Counts
 * @property {string} format
 * @property {number} created
 * @property {number} updated
 * @property {number} unchanged
 * @property {number} skipped
 * @property {{created: number, updated: number, unchanged: number}} [requirements]
 * @property {{column: string, field: string}[]} [columns]
 * @property {number} warningCount
 * @property {string[]} warnings The first of them.
 * @property {string[]} assumptions
 * @property {{title: string, status?: string}[]} first
 * @typedef {import("./server.js").Answer & Counts} Imported
 * @typedef {import("./fields.js").Arguments} Arguments
 */

// Only the latest preview is shown.
let previews = 0;

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
const field = (form, name) => /** @type {HTMLInputElement} */ (the(`[name=${name}]`, form));
/** @param {string} text */
const problem = (text) => make("p", { class: "error", role: "alert" }, text);

/** @param {...Node} content */
function show(...content) {
  const preview = the("#preview");
  preview.hidden = content.length === 0;
  preview.replaceChildren(...content);
}

/**
 * @param {File} file
 * @returns {Promise<{path: string, content: string}>} The path is that within the chosen folder, and the content base64.
 */
function encode(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ path: file.webkitRelativePath.replace(/^[^/]*\//, "") || file.name, content: String(reader.result).replace(/^.*,|^data:$/, "") });
    reader.onerror = () => reject(new Error(`${file.name} could not be read. If it has changed, choose it again.`));
    reader.readAsDataURL(file);
  });
}

/**
 * Reports whether a file of a folder is worth sending. The folder may be a whole repository.
 * @param {File} file
 */
const mayHoldWork = (file) => /\.(md|ya?ml)$|^(issues\.jsonl|tasks\.json)$/i.test(file.name) && !/\/(node_modules|\.git)\//.test(file.webkitRelativePath);

/**
 * Reads the form with its files. It rejects if they are too large or cannot be read.
 * @param {HTMLFormElement} form
 * @returns {Promise<Arguments | undefined>} Nothing if no file is chosen.
 */
async function read(form) {
  const inFolder = [...(field(form, "folder").files ?? [])];
  const folder = inFolder.length > 0;
  const chosen = folder ? inFolder.filter(mayHoldWork) : [...(field(form, "file").files ?? [])];
  if (!folder && !chosen.length) return undefined;
  const maxBytes = Number(form.dataset.maxBytes);
  const maxFiles = Number(form.dataset.maxFiles);
  const size = chosen.reduce((sum, file) => sum + file.size, 0);
  if (size > maxBytes) throw new Error(`That has ${formatCount(size)} bytes, and an upload may have ${formatCount(maxBytes)}. The command below takes more.`);
  if (chosen.length > maxFiles) throw new Error(`That has ${formatCount(chosen.length)} files, and an upload may have ${formatCount(maxFiles)}. The command below takes more.`);
  const text = (/** @type {string} */ name) => field(form, name).value.trim();
  const lines = (/** @type {string} */ name) => text(name).split("\n").filter((line) => line.trim());
  const name = folder ? inFolder[0].webkitRelativePath.split("/")[0] : chosen[0].name;
  return {
    folder, name, source: text("source") || name, defaultSource: !text("source"),
    format: text("format"), dates: text("dates"), encoding: text("encoding"), sheet: text("sheet"), columns: lines("columns"), statuses: lines("statuses"),
    files: await Promise.all(chosen.map(encode)),
  };
}

/** @param {Arguments} sent */
const upload = (sent) => /** @type {Promise<Imported>} */ (act("import", sent));

/**
 * @param {string} label
 * @param {Record<string, number>} figures
 */
const describeCounts = (label, figures) =>
  make("div", { class: "counts" }, make("h3", {}, label),
    make("dl", { class: "landing" }, ...Object.entries(figures).map(([name, n]) => make("div", {}, make("dt", {}, name), make("dd", {}, formatCount(n))))));

/**
 * Shows each field by the name that Columns takes.
 * @param {{column: string, field: string}[]} columns
 */
function describeColumns(columns) {
  const read = columns.filter(({ field }) => field !== "text");
  const kept = columns.filter(({ field }) => field === "text").map(({ column }) => column);
  const parts = [];
  if (read.length) {
    const pairs = read.map(({ column, field }) => make("li", {}, make("bdi", {}, column), " → ", make("code", {}, field)));
    parts.push(make("h3", {}, "Columns ", make("small", {}, "Change them under Options.")), make("ul", { class: "mapping" }, ...pairs));
  }
  if (kept.length) {
    const summary = make("summary", {}, `${formatCount(kept.length)} ${kept.length === 1 ? "column is" : "columns are"} kept as text in the description`);
    parts.push(make("details", { class: "kept" }, summary, make("p", { class: "muted" }, kept.join(", "))));
  }
  return parts;
}

/** @param {Imported} result */
function describe(result) {
  const { requirements } = result;
  const rows = result.first.map(({ title, status = "todo" }) =>
    make("li", {}, make("span", { class: "status", "data-tone": status, title: status }), make("div", { class: "mention" }, make("span", { class: "title", dir: "auto" }, title))));
  const more = result.created + result.updated + result.unchanged - rows.length;
  if (more > 0) rows.push(make("li", { class: "muted" }, `and ${formatCount(more)} more`));
  return [
    make("h2", {}, `Preview, read as ${result.format}`),
    describeCounts("Work items", { New: result.created, Updated: result.updated, Unchanged: result.unchanged, Skipped: result.skipped }),
    ...(requirements ? [describeCounts("Requirements", { New: requirements.created, Updated: requirements.updated, Unchanged: requirements.unchanged })] : []),
    ...result.assumptions.map((text) => make("p", { class: "notice" }, text)),
    ...describeWarnings(result),
    ...describeColumns(result.columns ?? []),
    ...(rows.length ? [make("ul", { class: "rows panel" }, ...rows)] : []),
  ];
}

/** @param {Imported} result */
function describeWarnings({ warnings, warningCount }) {
  if (!warningCount) return [];
  const shown = warnings.length < warningCount ? `, of which these are the first ${warnings.length}` : "";
  const list = make("ul", { class: "warnings", tabindex: "0" }, ...warnings.map((text) => make("li", {}, text)));
  return [make("details", { class: "notice", open: "" }, make("summary", {}, `${counted(warningCount, "warning")}${shown}`), list)];
}

/**
 * Counts work items and requirements together.
 * @param {Imported} result
 * @param {"created" | "updated"} how
 */
const inAll = (result, how) => result[how] + (result.requirements?.[how] ?? 0);

/**
 * @param {HTMLFormElement} form
 * @param {Arguments} sent
 * @param {HTMLButtonElement} button
 */
async function store(form, sent, button) {
  button.disabled = true;
  form.querySelector(".error")?.remove();
  const result = await upload(sent);
  button.disabled = false;
  if (result.error) return button.parentElement?.before(problem(result.error));
  tellNext({ text: `Imported: ${formatCount(inAll(result, "created"))} new, ${formatCount(inAll(result, "updated"))} updated.`, change: result.change_id });
  location.assign(form.dataset.goesTo ?? "/");
}

/** @param {HTMLFormElement} form */
async function preview(form) {
  previews++;
  const mine = previews;
  show(make("p", { class: "muted" }, "Reading…"));
  try {
    const sent = await read(form);
    const result = sent && (await upload({ ...sent, dryRun: true }));
    if (mine !== previews) return;
    if (!sent || !result) return show();
    if (result.error) return show(problem(result.error));
    const changed = inAll(result, "created") + inAll(result, "updated");
    const button = make("button", { type: "button", class: "primary" }, `Import ${counted(changed, "item")}`);
    button.addEventListener("click", () => store(form, sent, button));
    show(...describe(result), changed ? make("p", { class: "buttons" }, button) : make("p", { class: "muted" }, "This would change no item."));
  } catch (error) {
    if (mine === previews) show(problem(error instanceof Error ? error.message : String(error)));
  }
}

export function enableUploads() {
  document.addEventListener("change", ({ target }) => {
    const form = around(target, "#upload");
    if (!(form instanceof HTMLFormElement)) return;
    if (target instanceof HTMLInputElement && target.type === "file") field(form, target.name === "file" ? "folder" : "file").value = "";
    preview(form);
  });
  document.addEventListener("submit", (event) => {
    if (around(event.target, "#upload")) event.preventDefault();
  });
}
