// Offering entities by their titles while a reference is typed, in a field below an element with data-suggest.
// Choosing one fills the field, which then gets the events input, change and pick.
import { around, make, the } from "./dom.js";
import { shortSlug } from "./format.js";
import { fetchSuggestions, scopeOf } from "./server.js";
import { typingPause } from "./time.js";

let asked = 0;
/** @type {HTMLInputElement | null} The field that the list is open for. */
let field = null;

function close() {
  asked++;
  the("#suggestions").hidePopover();
  field?.setAttribute("aria-expanded", "false");
  field?.removeAttribute("aria-activedescendant");
  field = null;
}

function place() {
  if (!field) return;
  const list = the("#suggestions");
  const box = field.getBoundingClientRect();
  const fitsBelow = box.bottom + list.offsetHeight + 8 < innerHeight || box.top < list.offsetHeight;
  list.style.top = `${fitsBelow ? box.bottom + 4 : box.top - list.offsetHeight - 4}px`;
  list.style.left = `${Math.max(8, Math.min(box.left, innerWidth - list.offsetWidth - 8))}px`;
}

/** @param {Event} event */
async function suggest({ target, type }) {
  const box = around(target, "[data-suggest]");
  if (!box || !(target instanceof HTMLInputElement)) return;
  // What is on offer no longer fits what is typed.
  close();
  const typed = target.value !== target.defaultValue;
  if (type === "input") target.parentElement?.querySelector("small")?.remove();
  const turn = asked;
  if (type === "input") await typingPause();
  if (turn !== asked) return;
  const found = await fetchSuggestions(typed ? target.value : "", { scope: scopeOf(target), kind: box.dataset.suggest ?? "" });
  const byName = box.hasAttribute("data-by-name");
  const taken = box.dataset.except?.split(" ") ?? [];
  const options = found.filter(({ slug }) => !taken.includes(slug)).map(({ slug, title }) =>
    make("div", { id: `suggestion-${slug}`, role: "option", "data-value": byName ? title : slug },
      make("span", { class: "title", dir: "auto" }, title), byName ? "" : make("span", { class: "slug" }, shortSlug(slug))));
  if (turn !== asked || target !== document.activeElement || !options.length) return;
  field = target;
  for (const [name, value] of Object.entries({ role: "combobox", "aria-controls": "suggestions", "aria-expanded": "true" })) field.setAttribute(name, value);
  const list = the("#suggestions");
  list.replaceChildren(...options);
  list.showPopover();
  place();
}

/** @param {HTMLElement} option */
function pick(option) {
  const picked = field;
  if (!picked) return;
  picked.value = option.dataset.value ?? "";
  picked.dispatchEvent(new Event("input", { bubbles: true }));
  close();
  if (option.querySelector(".slug") && picked.closest(".fields")) picked.after(make("small", { dir: "auto" }, the(".title", option).textContent ?? ""));
  for (const name of ["change", "pick"]) picked.dispatchEvent(new Event(name, { bubbles: true }));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.isComposing) return;
  if (!field) return void (event.key === "ArrowDown" && suggest(event));
  const options = /** @type {HTMLElement[]} */ ([...the("#suggestions").children]);
  const at = options.findIndex((option) => option.ariaSelected === "true");
  if (event.key === "Enter" && at < 0) return close();
  if (event.key === "Enter") pick(options[at]);
  else if (event.key === "Escape") close();
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    const next = event.key === "ArrowDown" ? options[(at + 1) % options.length] : options[(at > 0 ? at : options.length) - 1];
    for (const option of options) option.ariaSelected = String(option === next);
    field.setAttribute("aria-activedescendant", next.id);
    next.scrollIntoView({ block: "nearest" });
  } else return;
  event.preventDefault();
}

export function enableSuggestions() {
  const list = the("#suggestions");
  for (const name of ["click", "input"]) document.addEventListener(name, suggest);
  for (const name of ["focusout", "submit"]) document.addEventListener(name, close);
  document.addEventListener("keydown", onKey, { capture: true });
  addEventListener("scroll", place, { capture: true, passive: true });
  // The field keeps the focus.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", ({ target }) => {
    const option = around(target, "[role=option]");
    if (option) pick(option);
  });
}
