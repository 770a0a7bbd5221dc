import { rmSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { ignore } from '../../runtime/index';
import { Database, type Format } from './database';
import { diskFailure, troubleOf } from './failures';

/** Milliseconds for which a job waits for other processes. The cache gives up on a store after a second. */
const LONGEST_WAIT = 900;
const LONGEST_PAUSE = 8;
/** Milliseconds of jobs after which the event loop gets a turn. */
const LONGEST_RUN = 10;
/** Milliseconds after which the file is closed, so that nobody has to close a cache. */
const KEPT_OPEN = 1000;

type Job<Result> = (database: Database) => Result;

/** The files that are open. They are closed when the process exits. */
const openFiles = new Set<CacheFile>();

function closeAll(): void {
  for (const file of openFiles) file.close();
}

/** A database that processes share, and that may be thrown away: a damaged one is replaced by an empty one. */
export class CacheFile {
  readonly #path: string;
  readonly #format: Format;
  readonly #beforeClosing: Job<void>;
  #database: Database | undefined;
  #isAdopted = false;
  #timer: NodeJS.Timeout | undefined;
  /** Jobs run one at a time, in the order in which they were asked for. */
  #lastJob: Promise<unknown> = Promise.resolve();
  #timeUsed = 0;

  /** `beforeClosing` must not throw. */
  constructor(path: string, format: Format, beforeClosing: Job<void>) {
    this.#path = path;
    this.#format = format;
    this.#beforeClosing = beforeClosing;
    try {
      this.#runNow(() => {});
    } catch (error) {
      // The cache turns each later failure into a miss, so one that will not pass must be reported now.
      const trouble = troubleOf(error, path);
      if (trouble === 'newer' || trouble === 'access') throw diskFailure('fileCache', path, error);
    }
  }

  /** The job begins later, and may run more than once. */
  run<Result>(job: Job<Result>): Promise<Result> {
    const deadline = performance.now() + LONGEST_WAIT;
    const result = this.#lastJob.then(() => this.#runWhenFree(job, deadline));
    this.#lastJob = result.then(ignore, ignore);
    return result;
  }

  close(): void {
    if (this.#isAdopted) this.#beforeClosing(this.#database!);
    this.#drop();
  }

  /** SQLite's own wait would stop the event loop. */
  async #runWhenFree<Result>(job: Job<Result>, deadline: number): Promise<Result> {
    if (this.#timeUsed > LONGEST_RUN) {
      this.#timeUsed = 0;
      await nextTurn();
    }
    for (;;) {
      const startedAt = performance.now();
      try {
        return this.#runNow(job);
      } catch (error) {
        const mayWait = troubleOf(error, this.#path) === 'busy' && startedAt < deadline;
        if (!mayWait) throw diskFailure('fileCache', this.#path, error);
      } finally {
        this.#timeUsed += performance.now() - startedAt;
      }
      await pause(Math.random() * LONGEST_PAUSE);
    }
  }

  #runNow<Result>(job: Job<Result>): Result {
    try {
      return job(this.#open());
    } catch (error) {
      if (troubleOf(error, this.#path) !== 'damaged') throw error;
    }
    // Another process may have replaced the file already.
    const mustRemove = this.#database?.isAtItsPath;
    this.#drop();
    if (mustRemove) for (const suffix of ['-journal', '']) rmSync(this.#path + suffix, { force: true });
    return job(this.#open());
  }

  #open(): Database {
    if (this.#database?.isAtItsPath === false) this.#drop();
    if (!this.#database) {
      this.#database = new Database(this.#path);
      this.#timer = setTimeout(() => this.close(), KEPT_OPEN).unref();
      if (openFiles.size === 0) process.on('exit', closeAll);
      openFiles.add(this);
    }
    if (!this.#isAdopted) this.#database.adopt(this.#format);
    this.#isAdopted = true;
    return this.#database;
  }

  #drop(): void {
    clearTimeout(this.#timer);
    this.#database?.close();
    this.#database = undefined;
    this.#isAdopted = false;
    openFiles.delete(this);
    if (openFiles.size === 0) process.off('exit', closeAll);
  }
}
