/** A SQLite database that can load extensions, such as better-sqlite3's. */
export interface Database {
  loadExtension(path: string): unknown;
}

/** The path of the SQLite extension's library. */
export function getLoadablePath(): string;

/** Loads ztext into a database. */
export function load(db: Database): void;
