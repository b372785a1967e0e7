// The side panel, in which a link to an entity opens without leaving the page. It shows the entity's own page, and
// the address ends in #item=SLUG while it is open.
import { around, make, the } from "./dom.js";
import { isEdited } from "./fields.js";
import { alsoUpdate } from "./live.js";
import { morph } from "./morph.js";
import { fetchPage } from "./server.js";

const entityPath = /^\/ui\/(E\d+(?:-[A-Z]+\d+)*)$/;
const entityHash = /^#item=(E\d+(?:-[A-Z]+\d+)*)$/;
// At this width the panel covers the page.
const narrow = matchMedia("(max-width: 760px)");

/** The slug of the entity that is open, or on its way. */
let slug = "";
/** @type {Element | null} */
let opener = null;

/**
 * Fetches an entity's page as the panel's content. Its ids get a prefix, since the page behind may have them too.
 * @param {string} wanted
 */
async function fetchContent(wanted) {
  const { page, status } = await fetchPage(`/ui/${wanted}`);
  const main = page.querySelector("main");
  if (!main || (status !== 200 && status !== 404)) throw new Error(`The page's status is ${status}.`);
  for (const element of main.querySelectorAll("[id]")) element.setAttribute("id", `panel-${element.getAttribute("id")}`);
  return make("div", { id: "panel-content", "data-slug": wanted, "data-scope": page.body.dataset.scope ?? "" }, ...main.childNodes);
}

/**
 * Fetches an element that has an id as the server has it now, be it on the page or in the panel.
 * @param {Element} element
 */
export async function fetchNewer(element) {
  const shown = around(element, "#panel-content")?.dataset.slug;
  const fetched = shown ? fetchContent(shown) : fetchPage().then(({ page }) => page);
  return (await fetched.catch(() => null))?.querySelector(`#${CSS.escape(element.getAttribute("id") ?? "")}`) ?? null;
}

const hasDraft = () => [...the("#panel").querySelectorAll("form:not([aria-busy])")].some(isEdited);
const mayLeave = () => !hasDraft() || confirm("Discard what you have typed?");
const coverPage = () => (the("#frame").inert = narrow.matches && !the("#panel").hidden);

function hide() {
  const panel = the("#panel");
  const hadFocus = panel.contains(document.activeElement) || document.activeElement === document.body;
  panel.hidden = true;
  the("#panel-content").replaceWith(make("div", { id: "panel-content" }));
  coverPage();
  const back = opener?.isConnected ? opener : document.querySelector(`main a[href="${opener?.getAttribute("href")}"]`);
  if (hadFocus && (back instanceof HTMLElement || back instanceof SVGElement)) back.focus({ preventScroll: true });
}

/** Brings the panel in line with the address. */
async function follow() {
  const wanted = location.hash.match(entityHash)?.[1] ?? "";
  if (wanted === slug) return;
  slug = wanted;
  if (!wanted) return hide();
  const content = await fetchContent(wanted).catch(() => null);
  if (wanted !== slug) return;
  // The entity's own page says what is wrong, or asks for a sign-in.
  if (!content) return location.replace(`/ui/${wanted}`);
  const panel = the("#panel");
  the("#panel-content").replaceWith(content);
  the("#panel-page").setAttribute("href", `/ui/${wanted}`);
  panel.hidden = false;
  panel.scrollTop = 0;
  coverPage();
  panel.focus({ preventScroll: true });
}

/** @param {string} wanted A slug, or "" to close the panel. */
function go(wanted) {
  if (wanted === slug) return the("#panel").focus();
  history.pushState(null, "", location.pathname + location.search + (wanted && `#item=${wanted}`));
  follow();
}

export const closePanel = () => go("");

/** @param {MouseEvent} event */
function openLink(event) {
  const link = around(event.target, "a[href]:not([data-page], [target])");
  const wanted = link?.getAttribute("href")?.match(entityPath)?.[1];
  if (!wanted || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (!the("#panel").contains(document.activeElement)) opener = document.activeElement;
  if (wanted === slug || mayLeave()) go(wanted);
  if (!around(link, "#panel") && !link?.hidden) opener = link;
}

export function enablePanel() {
  const close = () => mayLeave() && closePanel();
  // These listen on the window, so that the page's own handlers come first.
  addEventListener("click", openLink);
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && slug && !event.defaultPrevented && !around(event.target, "dialog")) close();
  });
  addEventListener("popstate", () => {
    if (location.hash.match(entityHash)?.[1] === slug || mayLeave()) follow();
    else history.pushState(null, "", `#item=${slug}`);
  });
  the("#panel-close").addEventListener("click", close);
  narrow.addEventListener("change", coverPage);
  alsoUpdate(async () => {
    const content = slug ? await fetchContent(slug).catch(() => null) : null;
    return () => {
      const shown = the("#panel-content");
      if (!content || content.dataset.slug !== shown.dataset.slug) return;
      if (!(content.querySelector("#panel-problem") && hasDraft())) morph(shown, content);
    };
  });
  follow();
}
