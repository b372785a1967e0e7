// A host of MCP Apps on the official bridge. The test reads what it leaves in `seen`, which is the window.
import { AppBridge, PostMessageTransport } from "./bridge.js";

/** @type {Window & {bridge?: AppBridge, app?: Document | null, opened?: string}} */
const seen = window;
const frame = document.querySelector("iframe");
if (!frame?.contentWindow) throw new Error("The page has no frame.");

/** @type {{page: string, result: Parameters<AppBridge["sendToolResult"]>[0]}} */
const { page, result } = await (await fetch("/start")).json();
const bridge = new AppBridge(null, { name: "host", version: "1" }, { serverTools: {}, openLinks: {} }, { hostContext: { theme: "dark" } });
seen.bridge = bridge;
bridge.oncalltool = async (params) => (await fetch("/call", { method: "POST", body: JSON.stringify(params) })).json();
bridge.onopenlink = async ({ url }) => ((seen.opened = url), {});
bridge.onsizechange = ({ height }) => (frame.style.height = `${height}px`);
bridge.onerror = console.error;
bridge.oninitialized = async () => {
  await bridge.sendToolInput({ arguments: {} });
  await bridge.sendToolResult(result);
  seen.app = frame.contentDocument;
};
await bridge.connect(new PostMessageTransport(frame.contentWindow, frame.contentWindow));
frame.srcdoc = page;
