// The board inside a chat. It draws the result of board_show, and moves cards by calling tools through its host.
import { enableMoves, wasStale } from "./cards.js";
import { make, smallButton, the } from "./dom.js";
import { formatCount, shortSlug } from "./format.js";
import { ask, connect } from "./host.js";

/**
 * @typedef {object} Card
 * @property {string} slug
 * @property {string} title
 * @property {number} version
 * @property {string} [priority]
 * @property {string} [dueDate]
 * @property {boolean} [ready]
 * @property {boolean} [waiting]
 * @property {boolean} [overdue]
 * @property {string} [claimedBy]
 * @property {string} [worker]
 * @property {string} [assigneeName]
 * @property {string[]} [labels]
 *
 * @typedef {object} Result The parts of the results of board_show and work_item_update that are used here.
 * @property {string} [error]
 * @property {string} [code]
 * @property {number} [version]
 * @property {string} [status]
 * @property {string} [title]
 * @property {string} [url]
 * @property {{status: string, count: number, cards: Card[]}[]} [columns]
 * @property {string} [parentId]
 * @property {string} [milestoneId]
 * @property {boolean} [readOnly]
 * @property {string} [context_key]
 * @property {string} [scope_slug]
 * @property {string[]} [notes]
 */

/** @type {Result} */
let shown = {};
/** @type {Awaited<ReturnType<typeof connect>>} */
let able = {};

/** @param {string} word */
const named = (word) => (word === "todo" ? "To do" : word[0].toUpperCase() + word.slice(1).replace("-", " "));

/** @param {string} text */
function say(text, failed = false) {
  the("#said").textContent = text;
  the("#said").classList.toggle("failed", failed);
}

/**
 * Some hosts pass on only a result's text, and an error has nothing else.
 * @param {{structuredContent?: Result, content?: {text?: string}[]}} result
 * @returns {Result}
 */
function read({ structuredContent, content }) {
  const text = content?.[0]?.text ?? "The host gave no result.";
  try {
    return structuredContent ?? JSON.parse(text);
  } catch {
    return { error: text };
  }
}

/**
 * The host may send these calls on another MCP session, so they name the one that the board came from. If that has
 * ended they go without: slugs are whole, so at worst a call is refused.
 * @param {string} name
 * @param {object} sent
 * @returns {Promise<Result>}
 */
async function call(name, sent) {
  const key = shown.context_key;
  const result = await ask("tools/call", { name, arguments: { ...sent, context_key: key } }).then(read, (/** @type {Error} */ e) => /** @type {Result} */ ({ error: e.message }));
  if (!key || result.code !== "unauthorized") return result;
  shown.context_key = undefined;
  return call(name, sent);
}

/** @param {string} url */
const openLink = (url) => ask("ui/open-link", { url }).catch(() => say(url));

/** @param {Card} card */
function drawCard(card) {
  const tag = (/** @type {string} */ text, tone = "") => make("span", { class: "tag", "data-tone": tone }, text);
  const short = shortSlug(card.slug);
  const movable = !shown.readOnly && Boolean(able.serverTools);
  const top = make("div", { class: "top" }, make("span", { class: "slug" }, short));
  if (card.priority === "critical" || card.priority === "high") top.append(make("span", { class: "priority", "data-tone": card.priority }, named(card.priority)));
  if (movable) top.append(make("button", { class: "move", "aria-label": `Move ${short}`, "aria-haspopup": "true" }, "⋯"));
  const tags = make("div", { class: "tags" });
  if (card.ready) tags.append(tag("Ready", "ready"));
  if (card.waiting) tags.append(tag("Waiting", "waiting"));
  if (card.claimedBy) tags.append(tag(card.worker ?? card.claimedBy, "in-progress"));
  if (card.overdue) tags.append(tag("Overdue", "blocked"));
  tags.append(...(card.labels ?? []).map((label) => tag(label)));
  if (card.assigneeName) tags.append(make("span", { class: "assignee" }, card.assigneeName));
  const title = make("span", { class: "title", tabindex: "0", dir: "auto" }, card.title);
  return make("li", { id: card.slug, class: "ticket", "data-version": String(card.version), draggable: String(movable) }, top, title, tags);
}

/** @param {Result} board */
function draw(board) {
  const focused = document.activeElement?.closest(".ticket")?.id;
  shown = board;
  const header = the("header");
  header.replaceChildren(make("h1", {}, board.title ?? ""));
  if (able.serverTools) header.append(smallButton("Refresh", () => (say(""), reload())));
  if (able.openLinks && board.url?.startsWith("http")) header.append(smallButton("Open", () => openLink(board.url ?? "")));
  the(".board").replaceChildren(
    ...(board.columns ?? []).map(({ status, count, cards }) =>
      make("section", { class: "column", "data-status": status },
        make("h2", {}, make("span", { class: "status", "data-tone": status }, named(status)), make("span", { class: "count" }, formatCount(count))),
        make("ul", {}, ...cards.map(drawCard)),
        count > cards.length ? make("span", { class: "beyond" }, `${formatCount(count - cards.length)} more`) : "",
      ),
    ),
  );
  if (focused) /** @type {HTMLElement | null} */ (document.querySelector(`#${focused} .title`))?.focus();
}

async function reload() {
  const board = await call("board_show", { parentId: shown.parentId, milestoneId: shown.milestoneId });
  if (board.error) say(board.error, true);
  else if (board.scope_slug !== shown.scope_slug) say(`The conversation has moved on to ${board.scope_slug}, so this board is no longer updated.`);
  else if (!inHand()) draw(board);
}

const inHand = enableMoves(the(".board"), async (id, status, version) => {
  const result = await call("work_item_update", { id, status, expected_version: version });
  // The chat calls as the agent, whose done the project's policy may send to review.
  const moved = result.status === "in-review" && status !== "in-review" ? "The project's policy asks for a verdict, so it is In review." : `Moved to ${named(status)}.`;
  say(wasStale(result) ? "That card had changed, so it was not moved." : (result.error ?? moved), Boolean(result.error));
  return result.version;
}, reload);

able = await connect((method, params) => {
  if (method === "ui/notifications/tool-cancelled") say("The call was cancelled.");
  if (method !== "ui/notifications/tool-result") return;
  const board = read(params);
  say(board.error ?? board.notes?.join(" ") ?? "", Boolean(board.error));
  if (!board.error) draw(board);
});
