import {
  checkOption,
  closedGroup,
  DURATION,
  type Job,
  type Lifetime,
  lifetimeOf,
  RezoError,
  type Session,
  sharedOf,
  suggest,
} from '../../core/index';
import { steadyNow } from '../../runtime/clock';
import { nextTurn } from '../../runtime/host/turn';
import { LONGEST_TIMER, within } from '../../runtime/timers';

const DEFAULT_TIMEOUT = 10_000;
/** Milliseconds in which a cancelled call may clean up, and pass its hooks and interceptors. */
const CLEANUP_TIME = 250;
/** Milliseconds that the flush gets even if the calls have used up the timeout. */
const FLUSH_TIME = 2000;

/** Milliseconds between the looks for hopeless calls. Any client or process that shares a queue may pause it. */
const REVIEW_INTERVAL = 100;

const OPTIONS = /* @__PURE__ */ closedGroup({ timeout: DURATION });

/** A second `close()` has the outcome of the first, and can only bring its deadline forward. */
export function closeClient(session: Session, options: { timeout?: number } | undefined): Promise<void> {
  checkOption('close', options, OPTIONS);
  const lifetime = lifetimeOf(session)!;
  const closing = (lifetime.closing ??= new Closing(session, lifetime));
  closing.endWithin(options?.timeout ?? DEFAULT_TIMEOUT);
  return closing.done;
}

/** The close of one client and its children: wait, cancel the rest, flush, and close the connections. */
class Closing {
  readonly done: Promise<void>;
  readonly #session: Session;
  readonly #lifetime: Lifetime;
  readonly #timeUp: Promise<void>;
  #expire: (() => void) | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #review: ReturnType<typeof setTimeout> | undefined;
  #deadline = Infinity;

  constructor(session: Session, lifetime: Lifetime) {
    this.#session = session;
    this.#lifetime = lifetime;
    this.#timeUp = new Promise((resolve) => (this.#expire = resolve));
    lifetime.stage = 'closing';
    this.done = this.#run().finally(() => {
      clearTimeout(this.#timer);
      clearTimeout(this.#review);
      this.#expire = undefined;
    });
  }

  endWithin(milliseconds: number): void {
    const deadline = steadyNow() + milliseconds;
    if (!this.#expire || deadline >= this.#deadline) return;
    this.#deadline = deadline;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#expire, Math.min(milliseconds, LONGEST_TIMER));
    this.#cancelHopeless();
  }

  /** Waiting for a call that cannot leave before the deadline would only delay its failure. */
  #cancelHopeless(): void {
    const left = this.#deadline - steadyNow();
    for (const { work } of this.#lifetime.family.jobs.filter(this.#isOurs))
      if (work.leastWait && work.leastWait() > left) work.cancel!();
    clearTimeout(this.#review);
    if (left > REVIEW_INTERVAL) this.#review = setTimeout(() => this.#cancelHopeless(), REVIEW_INTERVAL);
  }

  async #run(): Promise<void> {
    this.#tell('onClosing');
    if (!(await this.#drain(this.#timeUp))) {
      this.#lifetime.stage = 'cutOff';
      this.#tell('cancel');
      await this.#drainWithin(CLEANUP_TIME);
      this.#tell('abandon');
      // A download removes its part file only once its call has failed.
      await this.#drainWithin(CLEANUP_TIME);
    }
    // By then the callers have their outcomes, and the connections are back in their pools.
    await nextTurn();
    this.#tell('onClosed');
    try {
      await this.#flush();
    } finally {
      for (const use of this.#lifetime.family.connections)
        if (this.#lifetime.covers(use.owner)) use.closeIfIdle();
    }
  }

  readonly #isOurs = ({ owner }: Job): boolean => this.#lifetime.covers(owner);

  #tell(hook: keyof Job['work']): void {
    for (const { work } of this.#lifetime.family.jobs.filter(this.#isOurs)) work[hook]?.();
  }

  /** Whether all the work has ended before `limit` has. */
  #drain(limit: Promise<unknown>): Promise<boolean> {
    const { jobs, watchers } = this.#lifetime.family;
    return new Promise((resolve) => {
      const end = (isDrained: boolean): void => {
        watchers.delete(check);
        resolve(isDrained);
      };
      const check = (): void => {
        if (!jobs.some((job) => !job.work.onClosed && this.#isOurs(job))) end(true);
      };
      watchers.add(check);
      check();
      void limit.then(() => end(false));
    });
  }

  #drainWithin(milliseconds: number): Promise<unknown> {
    let timer: ReturnType<typeof setTimeout>;
    const limit = new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)));
    return this.#drain(limit).finally(() => clearTimeout(timer));
  }

  /** One failure does not keep the others from being flushed. */
  async #flush(): Promise<void> {
    const { unflushed, writes } = this.#lifetime.family;
    const sessions = [this.#session];
    for (const [owner, session] of unflushed)
      if (this.#lifetime.covers(owner) && unflushed.delete(owner)) sessions.push(session);
    const pending = new Set<{ name: string }>();
    const failures: unknown[] = [];
    const flushes = flushersOf(sessions).map(async (flusher) => {
      pending.add(flusher);
      try {
        await flusher.flush();
      } catch (error) {
        failures.push(error);
      }
      pending.delete(flusher);
    });
    const flushed = Promise.all([...flushes, ...writes.keys()]);
    // A parent that closes meanwhile no longer finds these states.
    this.#lifetime.noteWrite(flushed);
    if (!(await within(FLUSH_TIME, flushed))) await Promise.race([flushed, this.#timeUp]);
    if (failures.length > 0) throw failures[0];
    for (const { name } of pending) {
      const error = new RezoError(`The feature ${name} did not finish its flush in time`, 'ETIMEDOUT');
      throw suggest(error, 'Give close() a longer timeout.');
    }
  }
}

/** A state that several of the clients share is flushed once. */
function flushersOf(sessions: Session[]): { name: string; flush(): unknown }[] {
  const seen = new Map<object, Set<unknown>>();
  const flushers = [];
  for (const session of sessions) {
    for (const feature of session.features.all.filter((each) => each.flush)) {
      const state = sharedOf(feature, session);
      const states = seen.get(feature) ?? new Set();
      if (!states.has(state)) flushers.push({ name: feature.name, flush: () => feature.flush!(state) });
      seen.set(feature, states.add(state));
    }
  }
  return flushers;
}
