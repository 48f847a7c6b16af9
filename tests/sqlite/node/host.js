// The main job through better-sqlite3, which runs in defensive mode. Its arguments are the library and a new file.
const assert = require("node:assert/strict");
const Database = require("better-sqlite3");

const [library, file] = process.argv.slice(2);
const db = new Database(file);
db.loadExtension(library);
db.exec(`CREATE TABLE users(id INTEGER PRIMARY KEY, email TEXT UNIQUE CHECK (email LIKE '%@%')) STRICT;
         CREATE TABLE logins(email TEXT REFERENCES users(email) ON DELETE CASCADE)`);
const schema = () => db.prepare("SELECT sql FROM sqlite_schema WHERE tbl_name <> 'ztext_model_store'").all();
const plain = schema();

// Prepared before the conversion, and still used after it.
const insert = db.prepare("INSERT INTO users(email) VALUES (?)");
db.transaction(() => {
  for (let n = 1; n <= 2000; n++) insert.run(`user${n}@example.com`);
})();
assert.match(db.prepare("SELECT ztext_enable('users', 'email')").pluck().get(), /^[0-9a-f]{16}$/);

assert.deepEqual(insert.run("zoë@example.com"), { changes: 1, lastInsertRowid: 2001 });
assert.throws(() => insert.run("zoë@example.com"), { code: "SQLITE_CONSTRAINT_UNIQUE" });
db.prepare("INSERT INTO logins VALUES (?)").run("zoë@example.com");
const joined = db.prepare("SELECT id, email FROM users JOIN logins USING (email) WHERE email LIKE ?");
assert.deepEqual(joined.all("ZO%"), [{ id: 2001, email: "zoë@example.com" }]);
db.exec("DELETE FROM users WHERE id = 2001");
assert.equal(db.prepare("SELECT count(*) FROM logins").pluck().get(), 0);

db.prepare("SELECT ztext_disable(table_name, column_name) FROM ztext_columns").all();
assert.deepEqual(schema(), plain);
console.log(db.prepare("SELECT count(*) FROM users").pluck().get());
db.close();
