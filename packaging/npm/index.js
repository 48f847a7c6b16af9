// Loads the SQLite extension into a Node.js database connection. index.d.ts documents the functions.
"use strict";

const path = require("node:path");

function getLoadablePath() {
  const ending = { darwin: "dylib", win32: "dll" }[process.platform] ?? "so";
  return path.join(__dirname, `ztext.${ending}`);
}

function load(db) {
  if (typeof db?.loadExtension !== "function") {
    throw new TypeError("ztext's load needs a SQLite database that has loadExtension, such as better-sqlite3's");
  }
  db.loadExtension(getLoadablePath());
}

module.exports = { getLoadablePath, load };
