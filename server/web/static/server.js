// Talking to the server.

/** @typedef {{slug: string, title?: string, action: string, fields?: {field: string}[]}} Edit */

/**
 * What an action answers: its result, or an error with its code.
 * @typedef {object} Answer
 * @property {string} [error]
 * @property {string} [code]
 * @property {string} [slug]
 * @property {number} [version]
 * @property {string} [change_id]
 * @property {number} [entityCount] How many entities an undo changed.
 * @property {Edit[]} [restored] What it did to the first of them.
 * @property {number} [changeCount] How many of a worker's changes it reversed.
 * @property {{reason: string}[]} [skipped] The first of those that it left.
 * @property {string} [secret] A token or a link, which is shown once.
 */

export const scope = document.body.dataset.scope ?? "";

/**
 * Returns the scope that an element acts in. That of the side panel may differ from the page's.
 * @param {Element} element
 */
export const scopeOf = (element) => element.closest("[data-scope]")?.getAttribute("data-scope") ?? scope;

/**
 * Runs an action. It never rejects.
 * @param {string} action
 * @param {import("./fields.js").Arguments} sent
 * @param {string} [where] The scope.
 * @returns {Promise<Answer>}
 */
export async function act(action, sent, where = scope) {
  try {
    const response = await fetch(`/ui/do/${action}?scope=${where}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(sent),
    });
    if (response.status === 401) return { error: "You are signed out. Sign in again in another tab, then try once more." };
    return await response.json();
  } catch {
    return { error: "The server did not answer. Try again in a moment." };
  }
}

/**
 * Fetches a page as it is now. It rejects if the server cannot be reached.
 * @param {string} [address] This page's, by default.
 * @returns {Promise<{page: Document, status: number}>} The status is 401 where the answer is the sign-in page.
 */
export async function fetchPage(address = location.href) {
  const response = await fetch(address);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return { page, status: response.redirected ? 401 : response.status };
}

/**
 * Fetches the entities that what is being typed may mean. It never rejects.
 * @param {string} text
 * @param {{scope: string, kind?: string}} within
 * @returns {Promise<{slug: string, title: string}[]>}
 */
export function fetchSuggestions(text, within) {
  const query = new URLSearchParams({ ...within, q: text.slice(0, 100) });
  return fetch(`/ui/suggest?${query}`).then((response) => (response.ok ? response.json() : [])).catch(() => []);
}
