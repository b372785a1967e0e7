// <loaded-part src seen>: a part of a page that is slow to make, and so is fetched after it. Its content is the element
// #loaded of the page at src. A live update changes only its attributes, upon which it fetches itself again.
import { make } from "./dom.js";
import { morphChildren } from "./morph.js";
import { fetchPage } from "./server.js";
import { isAiming, steadily } from "./steady.js";
import { sleep } from "./time.js";

// Between two fetches it rests for this many times as long as the last one took, and for at least minRest milliseconds.
const restFactor = 10;
const minRest = 1_000;
const retry = 5_000;

class LoadedPart extends HTMLElement {
  static observedAttributes = ["src", "seen"];
  #wanted = false;
  #running = false;

  attributeChangedCallback() {
    this.#wanted = true;
    queueMicrotask(() => this.#run());
  }

  async #run() {
    if (this.#running) return;
    this.#running = true;
    while (this.#wanted && this.isConnected) {
      this.#wanted = false;
      const began = performance.now();
      const content = await fetchPage(this.getAttribute("src") ?? "").then(({ page }) => page.querySelector("#loaded"), () => null);
      const took = performance.now() - began;
      while (this.querySelector("a") && isAiming()) await sleep(50);
      steadily(() => morphChildren(this, content ?? make("div", {}, make("p", { class: "remark" }, "This could not be loaded. Trying again…"))));
      this.#wanted ||= !content;
      await sleep(Math.max(content ? minRest : retry, restFactor * took));
    }
    this.#running = false;
  }
}

export const enableLoadedParts = () => customElements.define("loaded-part", LoadedPart);
