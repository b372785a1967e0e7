// The test bundles this module, and serves it as bridge.js.
export * from "../../../e2e/node_modules/@modelcontextprotocol/ext-apps/dist/src/app-bridge.js";
