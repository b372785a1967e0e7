// Runs an OpenID Connect provider on loopback, at which any login is its own subject, and prints its issuer as JSON.
// It then reads its one client's redirect address from standard input, and prints again when it is ready.

import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import Provider from "oidc-provider";

console.info = console.warn; // Its notices stay out of standard output.
const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
// The browser must see another site than the tracker's, as it does with a real provider.
const issuer = `http://localhost:${server.address().port}`;
console.log(JSON.stringify({ issuer }));

const [redirect] = await once(createInterface({ input: process.stdin }), "line");
const provider = new Provider(issuer, {
  clients: [{ client_id: "tracker", client_secret: "the tracker's secret", redirect_uris: [redirect] }],
  pkce: { required: () => true },
});
server.on("request", provider.callback());
console.log("{}");
