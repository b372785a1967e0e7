// Offering entities while a reference is typed, in a field below an element with data-suggest.
import { around, make, the } from "./dom.js";
import { scope } from "./server.js";

let asked = 0;

/** @param {Event} event */
async function suggest({ target }) {
  const box = around(target, "[data-suggest]");
  if (!box || !(target instanceof HTMLInputElement)) return;
  const list = the("#suggestions");
  if (list.dataset.kind !== box.dataset.suggest) list.replaceChildren();
  list.dataset.kind = box.dataset.suggest;
  target.setAttribute("list", "suggestions");
  if (target.value !== target.defaultValue) target.parentElement?.querySelector("small")?.remove();
  const turn = ++asked;
  await new Promise((resolve) => setTimeout(resolve, 120));
  if (turn !== asked) return;
  const query = new URLSearchParams({ scope, kind: box.dataset.suggest ?? "", q: target.value.slice(0, 100) });
  /** @type {{slug: string, title: string}[]} */
  const found = await fetch(`/ui/suggest?${query}`).then((response) => (response.ok ? response.json() : []), () => []);
  if (turn !== asked) return;
  const byName = box.hasAttribute("data-by-name");
  list.replaceChildren(...found.map(({ slug, title }) => make("option", byName ? { value: title } : { value: slug, label: title })));
}

export function enableSuggestions() {
  document.addEventListener("focusin", suggest);
  document.addEventListener("input", suggest);
}
