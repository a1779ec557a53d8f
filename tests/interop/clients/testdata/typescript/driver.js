// Makes the calls that it reads, one a line, through openapi-fetch. Types are gone at run time,
// so it also writes each call to calls.ts, which the test compiles against the generated ones.
import { appendFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import createClient from "openapi-fetch";

writeFileSync("calls.ts", `import createClient from "openapi-fetch";
import type { paths } from "./api.js";
const client = createClient<paths>();
const page = await client.GET("/api/v1/users");
export const read: [number?, string?, string?] = [page.data?.total, page.data?.items[0].id, page.error?.code];
`);

async function perform(call) {
  const options = {
    params: { path: call.path.length ? Object.fromEntries(call.path.map((part) => [part.name, part.value])) : undefined },
    body: call.form ?? call.body,
    headers: call.form && { "Content-Type": "application/x-www-form-urlencoded" },
    parseAs: call.operation.startsWith("export") ? "arrayBuffer" : undefined,
  };
  for (const [name, value] of Object.entries(call.parameters)) {
    (options.params[name === "Idempotency-Key" ? "header" : "query"] ??= {})[name] = value;
  }
  appendFileSync("calls.ts", `await client.${call.method}(${JSON.stringify(call.template)}, ${JSON.stringify(options)});\n`);
  const client = createClient({ baseUrl: call.base, headers: call.token ? { Authorization: `Bearer ${call.token}` } : {} });
  const { data, error } = await client[call.method](call.template, options);
  return data instanceof ArrayBuffer ? { file: Buffer.from(data).toString("base64") } : { body: data, error };
}

for await (const line of createInterface({ input: process.stdin })) {
  console.log(JSON.stringify(await perform(JSON.parse(line)).catch((failure) => ({ failure: failure.stack }))));
}
