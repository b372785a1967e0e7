// Connects an official TypeScript client that knows only a server's URL. It prints one JSON object a line: the address
// for the browser, and then each result of a call, making another for each line on standard input.
//
//   node oauth.js sdk|client URL [METADATA_DOCUMENT_URL]

import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";

const [library, url, clientMetadataUrl] = process.argv.slice(2);
const { Client, StreamableHTTPClientTransport, UnauthorizedError } = library === "client" ? await import("@modelcontextprotocol/client") : {
  ...(await import("@modelcontextprotocol/sdk/client/index.js")),
  ...(await import("@modelcontextprotocol/sdk/client/streamableHttp.js")),
  ...(await import("@modelcontextprotocol/sdk/client/auth.js")),
};
const say = (message) => console.log(JSON.stringify(message));

const answered = Promise.withResolvers();
const callback = createServer((request, response) => {
  answered.resolve(new URL(request.url, "http://127.0.0.1").searchParams);
  response.writeHead(200, { "Content-Type": "text/html" }).end("<h1>Connected</h1>");
}).listen(0, "127.0.0.1");
await once(callback, "listening");

const kept = {};
const redirectUrl = `http://127.0.0.1:${callback.address().port}/callback`;
const authProvider = {
  redirectUrl,
  clientMetadataUrl,
  clientMetadata: { client_name: "Registered app", redirect_uris: [redirectUrl], token_endpoint_auth_method: "client_secret_post" },
  state: () => "the state",
  redirectToAuthorization: (address) => say({ authorize: address }),
};
for (const name of ["clientInformation", "tokens", "codeVerifier", "discoveryState"]) {
  authProvider[name] = () => kept[name];
  authProvider[`save${name[0].toUpperCase()}${name.slice(1)}`] = (value) => { kept[name] = value; };
}

const newClient = () => new Client({ name: "any name", version: "1" });
const newTransport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider });
const refused = newTransport();
await newClient().connect(refused).catch((error) => {
  if (!(error instanceof UnauthorizedError)) throw error;
});
const answer = await answered.promise;
await refused.finishAuth(library === "client" ? answer : answer.get("code"));

const client = newClient();
await client.connect(newTransport());
const call = async () => {
  const result = await client.callTool({ name: "task_create", arguments: { title: "Through OAuth" } });
  say({ result, client_id: kept.clientInformation.client_id, tokens: kept.tokens });
};
await call();
for await (const _ of createInterface({ input: process.stdin })) await call();
process.exit();
