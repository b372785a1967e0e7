// Telling someone who is looking elsewhere about the inbox: by the tab's title, and by notifications if they ask for them.
// A tab that is out of sight holds no stream and is not redrawn, so it asks for the news alone.
import { around, the } from "./dom.js";
import { formatCount } from "./format.js";
import { tell } from "./toast.js";

/** @typedef {{id: string, title: string, text: string, since: string}} Arrival */

const interval = 15_000;
const mostAtOnce = 3;
const setting = "notify";
const scope = document.body.dataset.project ?? "";

const isPossible = () => "Notification" in window && isSecureContext;
const isWanted = () => isPossible() && Notification.permission === "granted" && localStorage.getItem(setting) !== null;
const readAt = () => the("#inbox-link").dataset.readAt ?? "";

// What came into the inbox up to this time has been seen, or told of. Such times sort as text.
let toldUntil = "";

/** @param {Arrival[]} arrivals */
function announce(arrivals) {
  const fresh = arrivals.filter(({ since }) => since > toldUntil);
  for (const { since } of fresh) if (since > toldUntil) toldUntil = since;
  const summary = { id: scope, title: `${fresh.length} more things need you`, text: "", since: toldUntil };
  for (const { id, title, text, since } of fresh.length > mostAtOnce ? [summary] : fresh) {
    // Other tabs make the same tag, and the browser then shows one.
    const shown = new Notification(title, { body: text, tag: `${id} ${since}`, icon: "/ui/static/icon.svg" });
    shown.addEventListener("click", () => {
      focus();
      location.assign(`/ui/inbox?scope=${scope}`);
    });
  }
}

async function check() {
  if (!document.hidden && document.hasFocus()) toldUntil = readAt();
  else if (document.hidden || isWanted()) await fetchNews().catch(() => {}); // The next check tries again.
}

async function fetchNews() {
  const response = await fetch(`/ui/inbox/news?${new URLSearchParams({ scope, after: isWanted() ? toldUntil : "" })}`);
  if (!response.ok) return;
  const { count, arrivals } = /** @type {{count: number, arrivals: Arrival[]}} */ (await response.json());
  const link = the("#inbox-link");
  if (document.hidden) document.title = `${count ? `(${formatCount(count)}) ` : ""}${link.dataset.title}`;
  announce(arrivals);
}

function drawSwitch() {
  const button = document.getElementById("notify");
  if (!button) return;
  button.hidden = !isPossible();
  button.ariaChecked = String(isWanted());
}

async function toggle() {
  if (isWanted()) localStorage.removeItem(setting);
  else if ((await Notification.requestPermission()) === "granted") localStorage.setItem(setting, "on");
  else tell({ text: "The browser blocks notifications from this site. Allow them in its settings for the site, then try again.", failed: true });
  toldUntil = readAt();
  drawSwitch();
}

export function enableNotifications() {
  if (!document.getElementById("inbox-link")) return;
  toldUntil = readAt();
  drawSwitch();
  document.addEventListener("click", (event) => around(event.target, "#notify") && toggle());
  // Each live update renews this attribute.
  new MutationObserver(check).observe(the("#inbox-link"), { attributeFilter: ["data-read-at"] });
  document.addEventListener("visibilitychange", check);
  setInterval(check, interval);
}
