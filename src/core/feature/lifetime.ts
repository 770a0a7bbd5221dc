import type { Attempt } from '../adapter/attempt';
import { CanceledError } from '../errors/canceled-error';
import { suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import type { RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import type { Session } from './session';

/** Something that a client has under way. `close()` waits for it, and calls the hooks in this order. */
export interface Work {
  /** The client has begun to close. */
  onClosing?(): void;
  /** Milliseconds for which it is sure to stay unsent. If that is past the timeout, it is cancelled early. */
  leastWait?(): number;
  /** The time is up. */
  cancel?(): void;
  /** It has not ended on `cancel`, because it waits for the program's own code. */
  abandon?(): void;
  /** All the calls have ended. Work that has this hook is not waited for. */
  onClosed?(): void;
}

/** A piece of work in its family's list. Each call makes two, so it is a class, which V8 keeps short-lived. */
export class Job {
  readonly owner: Lifetime;
  readonly work: Work;
  #index: number;

  constructor(owner: Lifetime, work: Work) {
    this.owner = owner;
    this.work = work;
    this.#index = owner.family.jobs.push(this) - 1;
  }

  end(): void {
    const { jobs, watchers } = this.owner.family;
    if (this.#index < 0) return;
    const last = jobs.pop()!;
    if (last !== this) jobs[(last.#index = this.#index)] = last;
    this.#index = -1;
    if (watchers.size > 0) watchers.forEach((watcher) => watcher());
  }
}

/** Who has used a pooled connection. */
export interface ConnectionUse {
  /** The nearest client that covers all its users, if there is one. */
  owner: Lifetime | undefined;
  closeIfIdle(): void;
}

/** What a client shares with all that are related to it by `extend()`. */
interface Family {
  /** In no order. An array costs less than a Set, which also keeps removed entries in memory for a while. */
  readonly jobs: Job[];
  /** Unfinished writes to stores, with the time when each began, oldest first. */
  readonly writes: Map<Promise<unknown>, number>;
  /** Each `close()` that is waiting hears when a job ends. */
  readonly watchers: Set<() => void>;
  /** The open connections that no client outside the family has used. */
  readonly connections: Set<ConnectionUse>;
  /** The sessions of the children in which a program's feature has a state of its own to flush. */
  readonly unflushed: Map<Lifetime, Session>;
}

/** Milliseconds after which a write counts as lost. */
const LONGEST_WRITE = 60_000;

/** `undefined` for a client without the `close` feature, and for a stand-in. */
export function lifetimeOf(session: Pick<Session, 'states'> | undefined): Lifetime | undefined {
  return session?.states.get('close') as Lifetime | undefined;
}

export function closedError(config?: RequestConfig): RezoError {
  const error = new RezoError('The client is closed', 'ERR_CLIENT_CLOSED', config);
  error.isRetryable = false;
  return suggest(error, 'Call close() once no more calls are needed, or make another client.');
}

export function cancelledByClose(config?: RequestConfig): Error {
  return new CanceledError('The client was closed before the call ended', config);
}

/** A call that a close has cancelled must go no further when the code that held it up lets it go. */
export function throwIfCutOff(session: Session, config: RequestConfig): void {
  if (lifetimeOf(session)?.isCutOff) throw cancelledByClose(config);
}

/** A running call. It needs no signal, because a close cancels its attempt and its waits. */
class RunningCall implements Work {
  readonly #config: RequestConfig;
  readonly #reject: (error: unknown) => void;

  constructor(config: RequestConfig, reject: (error: unknown) => void) {
    this.#config = config;
    this.#reject = reject;
  }

  abandon(): void {
    this.#reject(cancelledByClose(this.#config));
  }
}

class RunningAttempt implements Work {
  readonly #attempt: Attempt;

  constructor(attempt: Attempt) {
    this.#attempt = attempt;
  }

  cancel(): void {
    this.#attempt.abort(cancelledByClose(this.#attempt.config));
  }
}

/**
 * Whether a client is open, and what it has under way. A parent does not refer to its children, so a server can
 * make one for each request.
 */
export class Lifetime {
  /** The client that this one extends. */
  readonly parent: Lifetime | undefined;
  readonly family: Family;
  /** Set by this client's own `close()`. */
  stage: 'open' | 'closing' | 'cutOff' = 'open';
  closing: { done: Promise<void>; endWithin(milliseconds: number): void } | undefined;
  connectsFor: Lifetime = this;

  constructor(parent?: Lifetime) {
    this.parent = parent;
    this.family = parent?.family ?? {
      jobs: [],
      writes: new Map(),
      watchers: new Set(),
      connections: new Set(),
      unflushed: new Map(),
    };
  }

  /** Whether `close()` has been called on this client or on one that it extends. */
  get isClosed(): boolean {
    return this.stage !== 'open' || Boolean(this.parent?.isClosed);
  }

  get isCutOff(): boolean {
    return this.stage === 'cutOff' || Boolean(this.parent?.isCutOff);
  }

  /** For a request that other clients may wait for too. No close ends it, and its connection counts as this client's. */
  aside(): Lifetime {
    return Object.assign(new Lifetime(), { connectsFor: this });
  }

  /** Whether closing this client also closes the other. */
  covers(other: Lifetime | undefined): boolean {
    return other !== undefined && (other === this || this.covers(other.parent));
  }

  /** Keeps `close()` waiting until the returned function is called. */
  hold(work: Work): () => void {
    const job = new Job(this, work);
    return job.end.bind(job);
  }

  holdAttempt(attempt: Attempt): void {
    attempt.onEnd(this.hold(new RunningAttempt(attempt)));
  }

  /** Has `close()` wait for a write to a store. It is never cancelled, and its failure is the writer's to report. */
  noteWrite(write: Promise<unknown>): void {
    const { writes } = this.family;
    const now = Date.now();
    for (const [earlier, startedAt] of writes) {
      if (now - startedAt < LONGEST_WRITE) break;
      writes.delete(earlier);
    }
    const forget = (): unknown => writes.delete(ended);
    const ended: Promise<unknown> = write.then(forget, forget);
    writes.set(ended, now);
  }

  /** Runs a whole call, with its interceptors. */
  holdCall(config: RequestConfig, send: () => AxiosPromise): AxiosPromise {
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => {
        job.end();
        reject(error);
      };
      const job = new Job(this, new RunningCall(config, fail));
      try {
        send().then((response) => {
          job.end();
          resolve(response);
        }, fail);
      } catch (error) {
        fail(error);
      }
    });
  }
}
