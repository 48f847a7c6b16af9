import assert from "node:assert/strict";
import pg from "pg";

const [host, port, database, cast, ...texts] = process.argv.slice(2);
const client = new pg.Client({ host, port: Number(port), database, user: "postgres" });
await client.connect();
for (const [id, text] of texts.entries()) {
  await client.query("INSERT INTO t VALUES ($1, $2)", [id, text]);
}
for (const text of texts) {
  const { rows } = await client.query({ name: "find", text: "SELECT k FROM t WHERE k = $1", values: [text] });
  assert.deepEqual(rows, [{ k: text }]);
}
const { rows } = await client.query(`SELECT array_agg(k${cast} ORDER BY id) AS all FROM t WHERE k = ANY ($1)`, [texts]);
assert.deepEqual(rows[0].all, texts);
await client.end();
