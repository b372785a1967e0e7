// Works through the loop with an official TypeScript client, and prints what it saw as JSON.
//
//   node client.js sdk|client legacy|modern URL
//   node client.js sdk|client legacy|modern BINARY ARGUMENT...

const [library, era, target, ...args] = process.argv.slice(2);
const info = { name: "claude-code", version: "1" };
const updated = Promise.withResolvers();
const onUpdate = (notice) => updated.resolve(notice.params.uri);

let client, HTTP, Stdio;
if (library === "sdk") {
  const { Client } = await import("@modelcontextprotocol/sdk/client/index.js");
  const { ResourceUpdatedNotificationSchema } = await import("@modelcontextprotocol/sdk/types.js");
  HTTP = (await import("@modelcontextprotocol/sdk/client/streamableHttp.js")).StreamableHTTPClientTransport;
  Stdio = (await import("@modelcontextprotocol/sdk/client/stdio.js")).StdioClientTransport;
  client = new Client(info);
  client.setNotificationHandler(ResourceUpdatedNotificationSchema, onUpdate);
} else {
  const { Client, StreamableHTTPClientTransport } = await import("@modelcontextprotocol/client");
  HTTP = StreamableHTTPClientTransport;
  Stdio = (await import("@modelcontextprotocol/client/stdio")).StdioClientTransport;
  client = new Client(info, { versionNegotiation: { mode: era === "modern" ? "auto" : "legacy" } });
  client.setNotificationHandler("notifications/resources/updated", onUpdate);
}

const errors = [];
client.onerror = (error) => errors.push(String(error));
const transport = target.startsWith("http://") ? new HTTP(new URL(target)) : new Stdio({ command: target, args });
await client.connect(transport);

// Once it has the listing, the client holds each result to its tool's output schema.
const { tools } = await client.listTools();
const call = async (name, values) => {
  const result = await client.callTool({ name, arguments: values });
  if (result.isError) throw new Error(`${name}: ${result.content[0].text}`);
  return result.structuredContent;
};

const project = await call("project_create", { name: crypto.randomUUID() });
await call("scope_set", { scope_slug: project.slug });
const { created } = await call("plan_apply", {
  items: [
    { key: "second", title: "Second", dependsOn: ["first"] },
    { key: "first", title: "First", description: process.env.TEXT },
  ],
});

const uri = `work_item://${created.first}`;
if (era === "modern") await client.listen({ resourceSubscriptions: [uri] });
else await client.subscribeResource({ uri });
const claim = await call("work_claim", {});
const notified = await updated.promise;
await call("work_finish", { claimId: claim.claimId, note: "Done." });

const { contents } = await client.readResource({ uri });
const prompt = await client.getPrompt({ name: "status_report" });
const { completion } = await client.complete({ ref: { type: "ref/resource", uri: "work_item://{id}" }, argument: { name: "id", value: "Sec" } });
const refusal = await client.callTool({ name: "fetch", arguments: { id: "WI99" } });

console.log(JSON.stringify({
  era: client.getProtocolEra?.() ?? "legacy",
  project: project.slug,
  tools: tools.length,
  claimed: claim.item.slug,
  notified,
  text: (await call("fetch", { id: created.first })).text,
  status: JSON.parse(contents[0].text).status,
  next: (await call("work_next", {})).items[0].slug,
  completed: completion.values[0],
  prompt: prompt.messages[0].content.text,
  refusal: refusal.isError && JSON.parse(refusal.content[0].text).code,
  errors,
}));
await transport.terminateSession?.();
await client.close();
