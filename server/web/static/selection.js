// Selecting rows of the list, and changing them all at once. The selection is the rows' checkboxes themselves.
import { afterUpdates, around, the } from "./dom.js";
import { counted } from "./format.js";
import { refresh } from "./live.js";
import { focusRow, rowAt, rowsOf } from "./rows.js";
import { act } from "./server.js";
import { tell } from "./toast.js";

/**
 * The row that was last clicked, from which Shift and a click select.
 * @type {HTMLElement | null}
 */
let anchor = null;

/** @param {Element | null | undefined} row */
const boxOf = (row) => /** @type {HTMLInputElement | null | undefined} */ (row?.querySelector(".pick input"));
const selectable = () => rowsOf(document).filter(boxOf);
const selected = () => selectable().filter((row) => boxOf(row)?.checked);
const openMenu = () => document.querySelector("#selection details[open]");

function showCount() {
  const output = document.querySelector("#selection output");
  if (!output) return;
  const count = selected().length;
  const text = `${count} selected`;
  if (output.textContent !== text) output.textContent = text;
  const all = /** @type {HTMLInputElement} */ (the("#select-all"));
  all.checked = count === selectable().length;
  all.indeterminate = count > 0 && !all.checked;
}

/**
 * @param {(HTMLElement | null | undefined)[]} rows
 * @param {boolean} checked
 */
export function select(rows, checked) {
  for (const box of rows.map(boxOf)) if (box) box.checked = checked;
  showCount();
}

/** @param {HTMLElement} row */
export function toggle(row) {
  anchor = row;
  select([row], !boxOf(row)?.checked);
}

function closeMenu() {
  const menu = openMenu();
  if (menu?.contains(document.activeElement)) the("summary", menu).focus();
  menu?.removeAttribute("open");
}

/**
 * Sets a field of all selected rows, or erases it if the value is empty. A plan belongs to one project, so a selection
 * that spans projects takes a change in each.
 * @param {string} field
 * @param {string} value
 * @param {string} said What is done, for the toast.
 */
async function change(field, value, said) {
  const slugs = selected().map((row) => row.id);
  /** @type {Record<string, string | string[]>} */
  const edit = value ? { [field]: field.endsWith("Labels") ? [value] : value } : { clear: [field] };
  const byProject = Map.groupBy(slugs, (slug) => slug.slice(0, slug.lastIndexOf("-")));
  closeMenu();
  let done = 0;
  for (const [where, ids] of byProject) {
    const result = await act("plan_apply", { items: ids.map((id) => ({ id, ...edit })) }, where);
    if (result.error) {
      tell({ text: `${done ? `Only ${done} of ${slugs.length} were` : "Nothing was"} changed. ${result.error}`, failed: true });
      break;
    }
    done += ids.length;
    const text = `${said} on ${counted(done, "item")}`;
    if (byProject.size === 1) tell({ text: `${text}.`, change: result.change_id, where });
    else if (done === slugs.length) tell({ text: `${text}, as one change in each of ${byProject.size} projects.` });
  }
  refresh();
}

/** @param {Element} control */
const labelOf = (control) => control.closest("details")?.querySelector("summary")?.textContent;

/** @param {MouseEvent} event */
function onClick({ target, shiftKey }) {
  const row = rowAt(target);
  const choice = around(target, "#selection .choices > button");
  if (choice instanceof HTMLButtonElement) {
    const said = choice.value ? `${labelOf(choice)} set to ${choice.textContent}` : `${labelOf(choice)} removed`;
    change(around(choice, "[data-field]")?.dataset.field ?? "", choice.value, said);
  } else if (!around(target, "#selection details")) closeMenu();
  if (!(target instanceof HTMLInputElement)) return;
  if (target.id === "select-all") select(selectable(), target.checked);
  if (!row || target !== boxOf(row)) return;
  const rows = selectable();
  const ends = [rows.indexOf(shiftKey && anchor && rows.includes(anchor) ? anchor : row), rows.indexOf(row)];
  select(rows.slice(Math.min(...ends), Math.max(...ends) + 1), target.checked);
  anchor = row;
}

/** @param {SubmitEvent} event */
function onSubmit(event) {
  const form = around(event.target, "#selection form");
  if (!(form instanceof HTMLFormElement)) return;
  event.preventDefault();
  const value = String(new FormData(form).get("value")).trim();
  const field = around(event.submitter ?? form, "[data-field]")?.dataset.field ?? "";
  const said = { addLabels: `Label “${value}” added`, removeLabels: `Label “${value}” removed` }[field];
  if (value) change(field, value, said ?? `${labelOf(form)} set to ${value}`);
  form.reset();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const menu = openMenu();
  if (event.key === "Escape" && menu) {
    event.preventDefault();
    closeMenu();
  } else if (event.key === "Escape" && the("#panel").hidden && (event.target === document.body || around(event.target, "#listing"))) {
    if (around(event.target, "#selection")) focusRow(selected()[0]);
    select(selected(), false);
  } else if (menu?.contains(document.activeElement) && !around(event.target, "input") && ["ArrowDown", "ArrowUp"].includes(event.key)) {
    event.preventDefault();
    const stops = [.../** @type {NodeListOf<HTMLElement>} */ (menu.querySelectorAll("summary, input, button"))];
    stops[stops.findIndex((stop) => stop === event.target) + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
  }
}

export function enableSelection() {
  document.addEventListener("click", onClick);
  document.addEventListener("submit", onSubmit);
  document.addEventListener("keydown", onKey);
  document.addEventListener("toggle", ({ target }) => target === openMenu() && openMenu()?.querySelector("input")?.focus(), true);
  // Going back brings the checkboxes as they were left.
  addEventListener("pageshow", showCount);
  afterUpdates(showCount);
}
