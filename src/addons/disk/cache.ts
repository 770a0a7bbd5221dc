import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { checkOption, closedGroup, isCount } from '../../core/index';
import type { CacheStore } from '../../features/cache/index';
import { CacheFile } from './cache-file';
import { type Database, type Format, loadSqlite, readPath } from './database';
import { troubleOf } from './failures';

/** The options of `fileCache`. */
export interface FileCacheOptions {
  /**
   * The most bytes that the cache's file may have: 256 MiB by default, and at least 64 KiB. What was used
   * least recently goes first. A body takes a third more than its size, and one that does not fit is not
   * stored.
   */
  maxSize?: number;
}

const FORMAT: Format = {
  id: 0x72_7a_43_00,
  version: 1,
  beforeReading: 'PRAGMA busy_timeout = 0',
  // A shared write-ahead log is mapped into memory, so cutting it short would crash every process that uses it.
  // Nothing is synced, which would stop the event loop. A kill does no harm, and damage from a power cut is found.
  beforeWriting: 'PRAGMA synchronous = OFF; PRAGMA journal_mode = TRUNCATE; PRAGMA secure_delete = FAST',
  // The values have a table of their own, so that a change of `used` does not rewrite them.
  schema: [
    'CREATE TABLE entries (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, used REAL NOT NULL)',
    'CREATE INDEX by_use ON entries (used)',
    'CREATE TABLE contents (id INTEGER PRIMARY KEY, expires REAL NOT NULL, checksum INTEGER NOT NULL, value BLOB NOT NULL)',
  ],
};

const SMALLEST_SIZE = 65_536;
/** Bytes that the file takes without any entry, with some room to spare. */
const EMPTY_SIZE = 40_960;
/** Uses are written in batches of at most this many, so that a hit is not a write. */
const MOST_UNWRITTEN = 1000;
const KEYS_AT_ONCE = 1000;

const OPTIONS = closedGroup({
  maxSize: {
    takes: `a whole number of bytes, at least ${SMALLEST_SIZE}`,
    accepts: (value) => isCount(value) && value >= SMALLEST_SIZE,
  },
});

/** SQLite does not notice a changed byte in a value, or an index that leads to the wrong row. */
const checksumOf = (key: string, expires: number, value: Uint8Array): number =>
  crc32(`${expires} ${key}`, crc32(value));

function remove(database: Database, key: string): void {
  database.run('DELETE FROM contents WHERE id = (SELECT id FROM entries WHERE key = ?)', key);
  database.run('DELETE FROM entries WHERE key = ?', key);
}

function evict(database: Database, maxSize: number): void {
  const pages = 'pragma_page_count, pragma_freelist_count, pragma_page_size';
  for (
    let last;
    database.select<[number]>('(page_count - freelist_count) * page_size', pages)[0][0] > maxSize;
  ) {
    const [[key] = []] = database.select<[string]>('key', 'entries ORDER BY used LIMIT 1');
    // Only damage can fill the file with no entry, or list one that cannot be removed.
    if (key === undefined || key === last) throw new Error('An entry is lost');
    remove(database, (last = key));
  }
}

/** A deletion must also work on a full disk, which has no room for a journal. */
function writeDeletion(database: Database, deletion: () => void): void {
  try {
    database.write(deletion);
  } catch (error) {
    if (troubleOf(error, database.path) !== 'full') throw error;
    database.run('PRAGMA journal_mode = MEMORY');
    try {
      database.write(deletion);
    } finally {
      database.run('PRAGMA journal_mode = TRUNCATE');
    }
  }
}

function removeAll(database: Database, keys: string[]): void {
  writeDeletion(database, () => keys.forEach((key) => remove(database, key)));
}

/**
 * Makes a `store` for the `cache` option, in one file of `folder`. Several processes may share it, and
 * nothing needs closing. It throws `ERR_DISK_STORE` if the folder cannot be used.
 */
export function fileCache(folder: string | URL, options: FileCacheOptions = {}): Required<CacheStore> {
  const path = join(readPath('The folder of fileCache', folder), 'rezo-cache.sqlite');
  checkOption('fileCache', options, OPTIONS);
  const maxSize = options?.maxSize ?? 256 * 2 ** 20;
  loadSqlite();

  /** When each key was last read, where the file does not know it yet. */
  const uses = new Map<string, number>();
  let clock = 0;
  const now = (): number => (clock = Math.max(Date.now(), clock + 0.001));

  function noteUses(database: Database): void {
    for (const [key, used] of uses)
      database.run('UPDATE entries SET used = max(used, ?) WHERE key = ?', used, key);
    uses.clear();
  }

  function saveUses(database: Database): void {
    try {
      if (uses.size > 0) database.write(() => (noteUses(database), evict(database, maxSize)));
    } catch {
      // A hit must not fail because the disk is full or busy. The uses wait for the next write, if they are few.
      if (uses.size >= MOST_UNWRITTEN) uses.clear();
    }
  }

  function read(database: Database, key: string): string | undefined {
    const [[expires, checksum, value] = []] = database.select<[number, number, Uint8Array]>(
      'expires, checksum, value',
      'entries JOIN contents USING (id) WHERE key = ?',
      key,
    );
    if (!value || checksum !== checksumOf(key, expires!, value) || expires! <= Date.now()) return undefined;
    uses.set(key, now());
    if (uses.size >= MOST_UNWRITTEN) saveUses(database);
    return Buffer.from(value.buffer, value.byteOffset, value.length).toString();
  }

  function insert(database: Database, key: string, value: Uint8Array, expires: number): void {
    noteUses(database);
    remove(database, key);
    database.run('INSERT INTO entries (key, used) VALUES (?, ?)', key, now());
    const checksum = checksumOf(key, expires, value);
    // The package passes an empty value as NULL.
    database.run(
      `INSERT INTO contents VALUES (last_insert_rowid(), ?, ?, ifnull(?, x''))`,
      expires,
      checksum,
      value,
    );
    evict(database, maxSize);
  }

  const file = new CacheFile(path, FORMAT, saveUses);
  /** The last job, if it is a deletion that has not begun. Others join it, as `clearCache` makes thousands. */
  let deletion: { keys: string[]; done: Promise<void> } | undefined;

  function run<Result>(job: (database: Database) => Result): Promise<Result> {
    deletion = undefined;
    return file.run(job);
  }

  return {
    get: (key) => run((database) => read(database, key)),
    async set(key: string, text: string, ttl: number = Infinity): Promise<void> {
      const [value, expires] = [Buffer.from(text), Date.now() + ttl];
      // Such a value would push out every other entry, and then itself.
      const isTooLarge = value.length * 1.005 + EMPTY_SIZE > maxSize;
      await run((database) => {
        if (isTooLarge) return removeAll(database, [key]);
        try {
          database.write(() => insert(database, key, value, expires));
        } catch (error) {
          // The old value is outdated, whether or not the new one could be stored.
          if (troubleOf(error, database.path) === 'full') removeAll(database, [key]);
          throw error;
        }
      });
    },
    delete(key: string): Promise<void> {
      if (!deletion) {
        const keys: string[] = [];
        const done = file.run((database) => {
          if (deletion?.keys === keys) deletion = undefined;
          removeAll(database, keys);
        });
        // The job never begins if the file cannot be opened.
        done.catch(() => deletion?.keys === keys && (deletion = undefined));
        deletion = { keys, done };
      }
      deletion.keys.push(key);
      return deletion.done;
    },
    async *keys(): AsyncGenerator<string> {
      const from = `entries WHERE id > ? ORDER BY id LIMIT ${KEYS_AT_ONCE}`;
      for (let after = 0; ;) {
        const rows = await run((database) => database.select<[number, string]>('id, key', from, after));
        for (const [, key] of rows) yield key;
        if (rows.length < KEYS_AT_ONCE || rows.at(-1)![0] <= after) return;
        [after] = rows.at(-1)!;
      }
    },
    clear: () =>
      run((database) =>
        writeDeletion(database, () => database.run('DELETE FROM contents; DELETE FROM entries')),
      ),
  };
}
