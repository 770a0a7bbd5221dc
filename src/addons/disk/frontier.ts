import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { onCancel } from '../../core/index';
import type { Frontier, FrontierClaim, FrontierEntry } from '../crawler/index';
import { Database, type Format, loadSqlite, readPath } from './database';
import { diskFailure, FileTrouble } from './failures';

/** The last two wait for a run with a higher `maxPages`. Until then, the totals count them as done. */
const [WAITING, CLAIMED, DONE, CUT_SHORT, OVER_LIMIT] = [0, 1, 2, 3, 4];
/** Done, but it gave no page of its own, so it does not count towards `maxPages`. */
const SKIPPED = 5;

const FORMAT: Format = {
  id: 0x72_7a_46_00,
  version: 1,
  // The lock is the system's, so it ends with its process. With it, SQLite maps no file into memory.
  beforeReading: 'PRAGMA busy_timeout = 0; PRAGMA locking_mode = EXCLUSIVE',
  beforeWriting: 'PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL',
  schema: [
    'CREATE TABLE pages (url TEXT PRIMARY KEY, depth INTEGER NOT NULL, turn INTEGER NOT NULL, state INTEGER NOT NULL, checksum INTEGER NOT NULL) WITHOUT ROWID',
    `CREATE INDEX unfinished ON pages (state, depth, turn) WHERE state < ${DONE}`,
    'CREATE TABLE totals (id INTEGER PRIMARY KEY, added INTEGER NOT NULL, done INTEGER NOT NULL, turns INTEGER NOT NULL)',
  ],
};

const FIRST_IN_STATE = `state < ${DONE} AND state = ? ORDER BY depth, turn LIMIT 1`;
// No index gives this order, and `select` would report rows that the sort then drops. Hence the inner query.
const FIRST_OVER_LIMIT = `url IN (SELECT url FROM pages WHERE state = ${OVER_LIMIT} ORDER BY depth, turn LIMIT ?)`;
const CHECKED_AT_ONCE = 2000;

type Row = FrontierEntry & { turn: number; state: number };
type Totals = { added: number; done: number; turns: number };

const checksumOf = ({ url, depth }: FrontierEntry, state: number): number =>
  crc32(`${state} ${depth} ${url}`);

/** It checks each row, because SQLite does not notice a changed byte. */
function pagesWhere(database: Database, condition: string, value: string | number): Row[] {
  return database
    .select<[string, ...number[]]>('url, depth, turn, state, checksum', `pages WHERE ${condition}`, value)
    .map(([url, depth, turn, state, checksum]) => {
      if (checksum !== checksumOf({ url, depth }, state))
        throw new FileTrouble('damaged', 'a page has changed');
      return { url, depth, turn, state };
    });
}

function totalsOf(database: Database): Totals {
  const [[added, done, turns] = [0, 0, 0]] = database.select<number[]>('added, done, turns', 'totals');
  return { added, done, turns };
}

/** Runs a change in one transaction, with the totals for it to update. */
function change(database: Database, apply: (totals: Totals) => void): void {
  database.write(() => {
    const totals = totalsOf(database);
    apply(totals);
    database.run('REPLACE INTO totals VALUES (1, ?, ?, ?)', totals.added, totals.done, totals.turns);
  });
}

/** Pages of one depth are taken in the order of their turns. */
function put(database: Database, entry: FrontierEntry, turn: number, state: number): void {
  database.run(
    'REPLACE INTO pages VALUES (?, ?, ?, ?, ?)',
    entry.url,
    entry.depth,
    turn,
    state,
    checksumOf(entry, state),
  );
}

/** Reads every page, a batch at a time. Damage that went unnoticed would lose pages, or repeat them. */
async function verify(database: Database): Promise<void> {
  const batch = `url > ? ORDER BY url LIMIT ${CHECKED_AT_ONCE}`;
  let { added, done } = totalsOf(database);
  for (let rows = pagesWhere(database, batch, ''); rows.length > 0 && added >= 0;) {
    added -= rows.length;
    done -= rows.filter((row) => row.state >= DONE).length;
    await nextTurn();
    rows = pagesWhere(database, batch, rows.at(-1)!.url);
  }
  if (added !== 0 || done !== 0) throw new FileTrouble('damaged', 'pages are missing');
}

function countOf(database: Database, state: number): number {
  return database.select<number[]>('count(*)', 'pages WHERE state = ?', state)[0][0];
}

/** Gives the room that `limit` leaves to the pages that earlier runs had none for. Returns how many stay out. */
function admit(database: Database, limit: number): number {
  const over = countOf(database, OVER_LIMIT);
  const room = limit - (totalsOf(database).added - over);
  if (room <= 0) return over;
  const count = Math.min(room, over);
  const rows = [
    ...pagesWhere(database, 'state = ?', CUT_SHORT),
    ...pagesWhere(database, FIRST_OVER_LIMIT, count),
  ];
  if (rows.length > 0) {
    change(database, (totals) => {
      totals.done -= rows.length;
      for (const row of rows) put(database, row, row.turn, WAITING);
    });
  }
  return over - count;
}

async function open(path: string): Promise<Database> {
  const database = new Database(path);
  try {
    database.adopt(FORMAT);
    await verify(database);
    // These pages were in flight when the last crawl was killed.
    const claimed = pagesWhere(database, `state < ${DONE} AND state = ?`, CLAIMED);
    database.write(() => claimed.forEach((row) => put(database, row, row.turn, WAITING)));
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Like the frontier in memory, it gives the shallowest page first. Its file is open and locked during a crawl. */
class FileFrontier implements Frontier {
  readonly #path: string;
  readonly #takers = new Set<() => void>();
  #opening: Promise<Database> | undefined;
  #exactDepths = false;
  #claims = 0;
  #overLimit = 0;
  /** Those of this run are already in the limit that `add` is given. */
  #earlierSkips = 0;

  constructor(path: string) {
    this.#path = path;
  }

  async beginCrawl(exactDepths: boolean, limit: number): Promise<void> {
    if (this.#opening) throw this.#failure(new FileTrouble('busy', 'another crawl has this frontier'));
    this.#exactDepths = exactDepths;
    try {
      await this.#use((database) => {
        this.#earlierSkips = countOf(database, SKIPPED);
        this.#overLimit = admit(database, limit + this.#earlierSkips);
      });
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async add(entries: FrontierEntry[], limit: number): Promise<void> {
    await this.#use((database) =>
      change(database, (totals) => {
        for (const entry of entries) {
          const [known] = pagesWhere(database, 'url = ?', entry.url);
          const wasOver = known?.state === OVER_LIMIT;
          if (known && known.state !== WAITING && !wasOver) continue;
          const isOver = (!known || wasOver) && totals.added - this.#overLimit >= limit + this.#earlierSkips;
          if (known && known.depth <= entry.depth && isOver === wasOver) continue;
          if (!known) totals.added++;
          totals.done += Number(isOver) - Number(wasOver);
          this.#overLimit += Number(isOver) - Number(wasOver);
          const depth = Math.min(entry.depth, known?.depth ?? Infinity);
          put(database, { url: entry.url, depth }, ++totals.turns, isOver ? OVER_LIMIT : WAITING);
        }
      }),
    );
    this.#wake();
  }

  async take(signal: AbortSignal): Promise<FrontierClaim | undefined> {
    while (!signal.aborted) {
      let wake!: () => void;
      // It listens before it looks, so that no change is missed in between.
      const changed = new Promise<void>((resolve) => this.#takers.add((wake = resolve)));
      const unfollow = onCancel(signal, () => wake());
      try {
        const claim = await this.#use((database) => this.#claim(database));
        if (claim !== 'later') return claim;
        await changed;
      } finally {
        unfollow?.();
        this.#takers.delete(wake);
      }
    }
    return undefined;
  }

  async close(): Promise<void> {
    const opening = this.#opening;
    const database = await opening?.catch(() => undefined);
    if (this.#opening !== opening) return;
    this.#opening = undefined;
    this.#claims = 0;
    database?.close();
  }

  #claim(database: Database): FrontierClaim | 'later' | undefined {
    const [row] = pagesWhere(database, FIRST_IN_STATE, WAITING);
    if (!row) {
      if (this.#claims > 0) return 'later';
      const { added, done } = totalsOf(database);
      if (added !== done) throw new FileTrouble('damaged', 'pages are missing');
      return undefined;
    }
    const [shallowest] = this.#exactDepths ? pagesWhere(database, FIRST_IN_STATE, CLAIMED) : [];
    if (shallowest && row.depth > shallowest.depth + 1) return 'later';
    put(database, row, row.turn, CLAIMED);
    this.#claims++;
    const opening = this.#opening;
    let isEnded = false;
    let finished = DONE;
    const end = async (state: number): Promise<void> => {
      if (isEnded || this.#opening !== opening) return;
      isEnded = true;
      await this.#use(() => {
        change(database, (totals) => {
          if (state >= DONE) totals.done++;
          put(database, row, ++totals.turns, state);
        });
        this.#claims--;
      });
      this.#wake();
    };
    return {
      url: row.url,
      depth: row.depth,
      skip: () => void (finished = SKIPPED),
      done: () => end(finished),
      cutShort: () => end(CUT_SHORT),
      release: () => end(WAITING),
    };
  }

  async #use<Result>(job: (database: Database) => Result): Promise<Result> {
    try {
      this.#opening ??= open(this.#path).catch((error) => {
        this.#opening = undefined;
        throw error;
      });
      return job(await this.#opening);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  #failure(cause: unknown): Error {
    return diskFailure('fileFrontier', this.#path, cause);
  }

  #wake(): void {
    for (const wake of this.#takers) wake();
  }
}

/**
 * Keeps the pages of one crawl in a file. A crawl that is started again goes on where the last one stopped.
 * The visited URLs are not held in memory. The whole file is read once at the start, to check it.
 */
export function fileFrontier(path: string | URL): Frontier {
  const absolute = readPath('The path of fileFrontier', path);
  loadSqlite();
  return new FileFrontier(absolute);
}
