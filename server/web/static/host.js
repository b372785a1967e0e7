// The protocol of MCP Apps, as much as the board needs: JSON-RPC with the window that holds this one.

/** @typedef {{jsonrpc?: string, id?: number | string, method?: string, params?: object, result?: object, error?: {code: number, message: string}}} Message */
/** @typedef {{theme?: "light" | "dark"}} HostContext */

/** @type {Map<Message["id"], (answer: Message) => void>} */
const awaited = new Map();
let lastId = 0;

/** @param {Message} message */
function post(message) {
  // A sandboxed page cannot know its host's origin.
  parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
}

/**
 * Sends a request to the host. It rejects if the host answers with an error.
 * @param {string} method
 * @param {object} params
 * @returns {Promise<object>}
 */
export function ask(method, params) {
  return new Promise((resolve, reject) => {
    awaited.set(++lastId, ({ result, error }) => (result ? resolve(result) : reject(new Error(error?.message))));
    post({ id: lastId, method, params });
  });
}

/** @param {HostContext} [context] */
function follow(context) {
  if (context?.theme) document.documentElement.style.colorScheme = context.theme;
}

/**
 * Opens the conversation with the host, and from then on follows its theme and tells it the page's height.
 * @param {(method: string, params: object) => void} notified
 * @returns {Promise<{serverTools?: object, openLinks?: object}>} what the host can do.
 */
export async function connect(notified) {
  addEventListener("message", (/** @type {MessageEvent<Message>} */ { source, data }) => {
    if (source !== parent || data?.jsonrpc !== "2.0") return;
    const { id, method, params = {} } = data;
    if (!method) {
      awaited.get(id)?.(data);
      awaited.delete(id);
    } else if (id !== undefined) {
      const known = method === "ping" || method === "ui/resource-teardown";
      post(known ? { id, result: {} } : { id, error: { code: -32601, message: "Method not found" } });
    } else if (method === "ui/notifications/host-context-changed") follow(params);
    else notified(method, params);
  });
  /** @type {{hostContext?: HostContext, hostCapabilities?: object}} */
  const host = await ask("ui/initialize", { protocolVersion: "2026-01-26", appInfo: { name: "project-mcp board", version: "1" }, appCapabilities: {} });
  follow(host.hostContext);
  post({ method: "ui/notifications/initialized", params: {} });
  const report = () => post({ method: "ui/notifications/size-changed", params: { height: Math.ceil(document.body.getBoundingClientRect().height) } });
  new ResizeObserver(report).observe(document.body);
  return host.hostCapabilities ?? {};
}
