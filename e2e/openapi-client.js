// Uses the API through a client that openapi-client-axios builds from the manifest whose URL is the argument.
import assert from "node:assert/strict";
import { OpenAPIClientAxios } from "openapi-client-axios";

const definition = process.argv[2];
const client = await new OpenAPIClientAxios({ definition, axiosConfigDefaults: { proxy: false } }).init();

const slugs = [];
for (let n = 1; n <= 7; n++) {
  const created = await client.task_create(null, { title: `Task ${n}`, description: "To be erased", labels: ["generated"] });
  assert.equal(created.status, 201);
  slugs.push(created.data.slug);
}

const pages = [];
let cursor;
do {
  const { data } = await client.task_list({ limit: 3, label: "generated", cursor, scope_slug: "E1-P001" });
  pages.push(data.items.map((task) => task.slug));
  cursor = data.next_cursor;
} while (cursor !== null);
assert.deepEqual(pages, [slugs.slice(0, 3), slugs.slice(3, 6), slugs.slice(6)]);

const [kept, ...others] = slugs;
const guarded = { id: kept, "If-Match": (await client.task_get(kept)).headers.etag };
const { data: patched } = await client.task_update(guarded, { title: "Patched", description: null });
assert.deepEqual([patched.title, patched.description, patched.version], ["Patched", undefined, 2]);
await assert.rejects(client.task_delete(guarded), { status: 412 });

for (const id of others) {
  assert.deepEqual((await client.task_delete({ id })).data.deleted, [id]);
  await assert.rejects(client.task_get({ id }), { status: 404 });
}
