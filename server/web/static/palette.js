// The command palette. Its commands are the menu's links and projects, and whatever on the page has data-command.
import { make, modal } from "./dom.js";
import { shortSlug } from "./format.js";
import { fetchSuggestions, scope } from "./server.js";
import { typingPause } from "./time.js";

/** @typedef {{label: string, hint: string, run: () => void}} Command */

export const canCreate = () => document.querySelector("#commands[data-creates]") !== null;

/** @param {string} selector */
const all = (selector) => [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(selector))];

/**
 * Follows a link as a click would, so that an item opens where it does from any other link.
 * @param {string} href
 */
function follow(href) {
  const link = make("a", { href, hidden: "" });
  document.querySelector("main")?.append(link);
  link.click();
  link.remove();
}

/** @param {string} kind */
const openForm = (kind) => follow(`/ui/new/${kind}?scope=${document.body.dataset.project}`);

/** Opens the form of what the page lists, or else that of a work item. */
export function create() {
  const [offered] = all("[aria-keyshortcuts=c]");
  if (offered) offered.click();
  else openForm("work_item");
}

/** @param {HTMLOptionElement} option */
function choose(option) {
  option.selected = true;
  option.dispatchEvent(new Event("change", { bubbles: true }));
}

/** @returns {Command[]} */
function pageCommands() {
  const selected = all("#rows :checked").length;
  /** @type {(element: HTMLElement, hint: string, label?: string) => Command} */
  const press = (element, hint, label = element.dataset.command ?? "") => ({ label, hint, run: () => element.click() });
  const kinds = canCreate() ? ["work_item", "issue", "requirement", "milestone"] : [];
  const projects = /** @type {HTMLOptionElement[]} */ (all("#switch option:not(:checked, [data-href])"));
  return [
    ...(selected ? all("#selection [data-command]") : []).map((button) => press(button, `${selected} selected`)),
    ...all("#menu nav a").map((link) => press(link, "Page", `Go to ${link.firstChild?.textContent?.trim()}`)),
    ...kinds.map((kind) => ({ label: `New ${kind.replace("_", " ")}`, hint: "Create", run: () => openForm(kind) })),
    ...all("[data-command]:not(#selection *, [aria-current])").map((element) => press(element, "This page")),
    ...projects.map((option) => ({ label: `Switch to ${option.text}`, hint: option.closest("optgroup") ? "All projects" : "Project", run: () => choose(option) })),
  ];
}

/**
 * Returns a command for each entity that a text finds. It never rejects.
 * @param {string} text
 * @returns {Promise<Command[]>}
 */
async function entityCommands(text) {
  const found = await fetchSuggestions(text, { scope });
  return found.map(({ slug, title }) => ({ label: title, hint: shortSlug(slug), run: () => follow(`/ui/${slug}`) }));
}

/**
 * Returns the commands in which each word of a text begins some word.
 * @param {Command[]} commands
 * @param {string} text
 */
function matching(commands, text) {
  const wordsOf = (/** @type {string} */ words) => words.toLowerCase().split(/\s+/);
  return commands.filter(({ label }) => wordsOf(text).every((typed) => wordsOf(label).some((word) => word.startsWith(typed))));
}

/**
 * Opens the palette, or closes it if it is open.
 * @param {Command[]} more
 */
export function openPalette(more) {
  const open = document.querySelector("#palette[open]");
  if (open instanceof HTMLDialogElement) return open.close();
  const commands = [...pageCommands(), ...more];
  const input = make("input", {
    role: "combobox", "aria-label": "Command or item", "aria-expanded": "true", "aria-controls": "palette-options",
    placeholder: "Type a command, a title or an id…", autocomplete: "off", dir: "auto",
  });
  const list = make("ul", { id: "palette-options", role: "listbox", "aria-label": "Commands and items" });
  const dialog = modal("palette", "Commands", input, list);
  /** @type {Command[]} */
  let shown = [];
  let active = 0;
  let searched = Promise.resolve();

  /** @param {Command | undefined} command */
  function run(command) {
    if (!command || !dialog.open) return;
    dialog.close();
    command.run();
  }

  /** @param {number} index */
  function activate(index) {
    active = index;
    [...list.children].forEach((option, i) => (option.ariaSelected = String(i === active)));
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  /**
   * Options are only ever added below the others, so none changes under the pointer while a search runs.
   * @param {Command[]} added
   */
  function add(added) {
    for (const command of added) {
      const option = make("li", { id: `palette-${shown.length}`, role: "option" }, make("span", { dir: "auto" }, command.label), make("span", { class: "slug" }, command.hint));
      option.addEventListener("click", () => run(command));
      list.append(option);
      shown.push(command);
    }
    activate(active);
  }

  async function update() {
    const text = input.value.trim();
    const mine = /** @type {Command[]} */ ([]);
    shown = mine;
    active = 0;
    list.replaceChildren();
    add(matching(commands, text));
    if (!text) return;
    await typingPause();
    if (shown !== mine || !dialog.open) return;
    const found = await entityCommands(text);
    const search = { label: `Search for “${text}”`, hint: "Page", run: () => follow(`/ui/search?${new URLSearchParams({ scope, q: text })}`) };
    if (shown === mine) add([...found, search]);
  }

  input.addEventListener("input", () => (searched = update()));
  input.addEventListener("keydown", async (event) => {
    if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
    event.preventDefault();
    if (event.key !== "Enter") return activate((active + shown.length + (event.key === "ArrowDown" ? 1 : -1)) % Math.max(shown.length, 1));
    if (shown.length === 0) await searched;
    run(shown[active]);
  });
  update();
}
