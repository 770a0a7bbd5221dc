import { chmodSync, closeSync, mkdirSync, openSync, type Stats, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { badOption, missingPeer, unfitPeer } from '../../core/index';
import { kindOf, lazyPackage } from '../../runtime/index';
import { FileTrouble } from './failures';

type Value = string | number | Uint8Array;

interface Connection {
  readonly isTransaction: boolean;
  function(name: string, options: object, body: (...values: never[]) => Value | null): void;
  exec(sql: string): void;
  close(): void;
}

/** A stored format. The file's header has its version twice, so that damage does not look like a newer version. */
export interface Format {
  /** The `application_id`, without its last byte. That byte is the version, and so is `user_version`. */
  id: number;
  version: number;
  /** The pragmas to run before the file is read. They must not change it. */
  beforeReading: string;
  /** The pragmas to run once the file is known to be ours. */
  beforeWriting: string;
  /** The statements that make the tables and indexes. */
  schema: string[];
}

const PACKAGE = '@photostructure/sqlite';
/** Version 2 needs Node 22. */
const INSTALL = `${PACKAGE}@1`;

export const loadSqlite: () => new (path: string) => Connection = lazyPackage(() => {
  let sqlite;
  try {
    sqlite = require('@photostructure/sqlite');
  } catch (cause) {
    throw missingPeer('rezo/disk', PACKAGE, cause, INSTALL);
  }
  if (typeof sqlite.DatabaseSync !== 'function') throw unfitPeer('rezo/disk', PACKAGE, INSTALL);
  return sqlite.DatabaseSync;
});

/** The path is absolute, so SQLite reads no name such as `:memory:` into it, and a later `chdir` does no harm. */
export function readPath(name: string, given: unknown): string {
  const isFileUrl = kindOf(given) === 'URL' && (given as URL).protocol === 'file:';
  const path = isFileUrl ? fileURLToPath(given as URL) : given;
  if (typeof path !== 'string' || !/^[^\0]+$/.test(path))
    throw badOption(name, 'a path or a file: URL', given);
  return resolve(path);
}

/** SQLite would make the file readable by everyone. It gives its journals the mode of the file. */
function createPrivately(path: string): Stats {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    // A file that exists must not be opened here: closing it would drop every lock that this process has on it.
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  const stats = statSync(path);
  if (!stats.isFile()) throw new FileTrouble('access', 'it is not a file');
  return stats;
}

/**
 * One open SQLite file. Call `adopt` before anything else.
 *
 * It prepares no statement: version 1 of the package cannot end one, so the file would stay open and locked until
 * the next garbage collection. Values go in and out through two SQL functions, and are never part of the SQL text.
 */
export class Database {
  readonly path: string;
  readonly #stats: Stats;
  readonly #connection: Connection;
  #values: Value[] = [];
  #rows: Value[][] = [];

  constructor(path: string) {
    this.path = path;
    this.#stats = createPrivately(path);
    try {
      this.#connection = new (loadSqlite())(path);
    } catch (error) {
      throw new FileTrouble('access', (error as Error).message);
    }
    this.#connection.function('input', { deterministic: true }, (index: number) => this.#values[index]);
    this.#connection.function('output', { varargs: true }, (...row: Value[]) => this.#rows.push(row));
  }

  /** False once the file has been removed or replaced. */
  get isAtItsPath(): boolean {
    return statSync(this.path, { throwIfNoEntry: false })?.ino === this.#stats.ino;
  }

  /** Gives an empty file the format. A file of any other format is refused before it is changed. */
  adopt(format: Format): void {
    this.run(format.beforeReading);
    const isEmpty = this.#isEmpty(format);
    if (this.#stats.mode & 0o077) chmodSync(this.path, 0o600);
    this.run(format.beforeWriting);
    if (!isEmpty) return;
    // This has an effect only before the first table. It makes the file shrink when rows are deleted.
    this.run('PRAGMA auto_vacuum = FULL');
    this.write(() => {
      // Another process may have been faster.
      if (!this.#isEmpty(format)) return;
      const { id, version, schema } = format;
      this.run(`PRAGMA application_id = ${id + version}; PRAGMA user_version = ${version}`);
      this.run(schema.join(';'));
    });
  }

  /** Each `?` in the SQL stands for the next of the values. */
  run(sql: string, ...values: Value[]): void {
    let index = 0;
    this.#values = values;
    this.#connection.exec(sql.replaceAll('?', () => `input(${index++})`));
  }

  /** Gives each row as an array of its columns. */
  select<Row extends unknown[]>(columns: string, from: string, ...values: Value[]): Row[] {
    this.#rows = [];
    this.run(`SELECT output(${columns}) FROM ${from}`, ...values);
    return this.#rows.splice(0) as Row[];
  }

  /** Stores all of the changes, or none. */
  write<Result>(change: () => Result): Result {
    this.run('BEGIN EXCLUSIVE');
    try {
      const result = change();
      this.run('COMMIT');
      return result;
    } finally {
      if (this.#connection.isTransaction) this.run('ROLLBACK');
    }
  }

  close(): void {
    this.#connection.close();
  }

  #isEmpty(format: Format): boolean {
    const [[id, version, schema]] = this.select<[number, number, string | null]>(
      `application_id, user_version, (SELECT group_concat(sql, ';') FROM sqlite_schema)`,
      'pragma_application_id, pragma_user_version',
    );
    if (id === 0 && version === 0 && schema === null) return true;
    const isOurs = id === format.id + version;
    if (isOurs && version > format.version)
      throw new FileTrouble('newer', `its format is ${version}, and this version reads ${format.version}`);
    if (!isOurs || schema !== format.schema.join(';'))
      throw new FileTrouble('damaged', 'its format is unknown');
    return false;
  }
}
