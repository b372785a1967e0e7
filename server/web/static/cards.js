// Moving the cards of a board: by drag, by Shift and an arrow key, or from a card's menu, which also serves a finger.
import { around, make, the } from "./dom.js";

/**
 * Stores a move. It resolves to the item's new version, or to nothing if the move was refused.
 * @typedef {(slug: string, status: string, version: number) => Promise<number | undefined>} Move
 */

/**
 * Reports whether a move was refused because the card had been changed since it was drawn.
 * @param {{code?: string, error?: string}} result
 */
export const wasStale = ({ code, error }) => code === "conflict" && Boolean(error?.includes("version"));

/**
 * @param {HTMLElement} board
 * @param {Move} store
 * @param {() => void} settled is called when no move is under way any more.
 * @returns {() => boolean} whether a card is in hand, or on its way, so that the board must not be drawn anew.
 */
export function enableMoves(board, store, settled) {
  /** @type {HTMLElement | null} */
  let lifted = null;
  let underWay = 0;
  // Each move needs the version that the one before it left.
  let queue = Promise.resolve();

  /** @param {EventTarget | null} target */
  const cardAt = (target) => around(target, ".ticket[draggable=true]");
  /** @param {Element | null} column */
  const aim = (column) => board.querySelectorAll(".column").forEach((c) => c.classList.toggle("target", c === column));
  const closeMenu = () => board.querySelector(".destinations")?.remove();

  /**
   * @param {HTMLElement} card
   * @param {Element | null | undefined} column
   */
  function move(card, column) {
    const from = card.parentElement;
    if (!(column instanceof HTMLElement) || !from || column.contains(card)) return;
    closeMenu();
    the("ul", column).prepend(card);
    the(".title", card).focus();
    underWay++;
    queue = queue.then(async () => {
      const version = await store(card.id, column.dataset.status ?? "", Number(card.dataset.version));
      if (version) card.dataset.version = String(version);
      else from.prepend(card);
      if (--underWay === 0) settled();
    });
  }

  /** @param {HTMLElement} card */
  function openMenu(card) {
    const menu = make("div", { class: "destinations", role: "group", "aria-label": "Move to" });
    for (const column of board.querySelectorAll(".column")) {
      if (column.contains(card)) continue;
      const button = make("button", { type: "button" }, the(".status", column).cloneNode(true));
      button.addEventListener("click", () => move(card, column));
      menu.append(button);
    }
    card.append(menu);
    the("button", menu).focus();
  }

  document.addEventListener("click", (event) => {
    const card = around(event.target, ".move") && cardAt(event.target);
    const openOn = board.querySelector(".destinations")?.parentElement;
    closeMenu();
    if (card && card !== openOn) openMenu(card);
    else if (openOn) settled();
  });
  board.addEventListener("keydown", (event) => {
    const card = cardAt(event.target);
    if (!card) return;
    if (event.key === "Escape" && card.querySelector(".destinations")) {
      the(".move", card).focus();
      the(".move", card).click();
    }
    if (!event.shiftKey || (event.key !== "ArrowLeft" && event.key !== "ArrowRight")) return;
    event.preventDefault();
    const column = card.closest(".column");
    move(card, event.key === "ArrowLeft" ? column?.previousElementSibling : column?.nextElementSibling);
  });
  board.addEventListener("dragstart", (event) => {
    lifted = cardAt(event.target);
    lifted?.classList.add("lifted");
    if (lifted) event.dataTransfer?.setData("text/plain", lifted.id);
  });
  for (const name of ["dragenter", "dragover"]) {
    board.addEventListener(name, (event) => {
      if (!lifted) return;
      event.preventDefault();
      aim(around(event.target, ".column"));
    });
  }
  board.addEventListener("drop", (event) => {
    event.preventDefault();
    if (lifted) move(lifted, around(event.target, ".column"));
    putDown();
  });
  board.addEventListener("dragend", putDown);

  function putDown() {
    if (!lifted) return;
    lifted.classList.remove("lifted");
    lifted = null;
    aim(null);
    if (underWay === 0) settled();
  }

  return () => lifted !== null || underWay > 0 || board.querySelector(".destinations") !== null;
}
