import type { RezoError } from '../errors/rezo-error';
import type { AttemptRecord, Delivery } from './types';
import type { AxiosResponse } from '../types/response';
import type { Phase } from '../types/timing';

// The one place that decides whether a request was sent.

/** These prove that there was no connection. Others, such as EHOSTUNREACH, also happen on an open one. */
const NO_CONNECTION = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT|^UNABLE_TO_/;

/** In doubt a request counts as sent, since repeating one that was sent may do harm. */
function provesUnsent(error: RezoError, { phase, isReportedLate }: Exchange): boolean {
  // The request may have left just before we stopped it.
  if (isReportedLate && (error.isTimeout || error.code === 'ERR_CANCELED')) return false;
  if (phase === 'tls' || /^(queue|connect|proxy)$/.test(String(error.phase))) return true;
  // A proxy that has the request may have passed it on before it failed.
  if (error.isProxyError && phase !== 'response') return true;
  const causes = [error, error.cause, error.cause?.cause] as (NodeJS.ErrnoException | undefined)[];
  return causes.some(
    (each) =>
      (NO_CONNECTION.test(String(each?.code)) && !/ALERT/.test(each!.code!)) ||
      /^(connect|bind|getaddrinfo)$/.test(String(each?.syscall)),
  );
}

/** One request on its way out of the process, and its response. */
export class Exchange {
  delivery: Delivery = 'unsent';
  isProxied = false;
  /** A failure to connect proves nothing, as it may follow an unseen redirect or an earlier send. */
  mayBeSent = false;
  /** The latest phase that the transport has reported. */
  phase: Phase | undefined = undefined;
  isReportedLate: boolean | undefined = undefined;
  phaseListeners: ((phase: Phase) => void)[] | undefined = undefined;
  #endListeners: ((error?: unknown) => void)[] | undefined;
  #hasEnded = false;
  #error: unknown;

  onEnd(listener: (error?: unknown) => void): void {
    if (this.#hasEnded) listener(this.#error);
    else (this.#endListeners ??= []).push(listener);
  }

  enter(phase: Phase): void {
    this.phase = phase;
    this.phaseListeners?.forEach((listener) => listener(phase));
  }

  advance(delivery: Delivery): void {
    if (!this.#hasEnded) this.delivery = delivery;
  }

  /** Judges the failure of the sending. A step may then throw another error, which says nothing about it. */
  fail(error: unknown): void {
    if (this.delivery !== 'unanswered' || this.mayBeSent) return;
    if (provesUnsent(error as RezoError, this)) this.advance('unsent');
    else this.mayBeSent = true;
  }

  /** Only the first call counts. */
  end(error?: unknown): void {
    if (this.#hasEnded) return;
    if (error) this.fail(error);
    this.#hasEnded = true;
    this.#error = error;
    this.#endListeners?.forEach((listener) => listener(error));
    this.#endListeners = this.phaseListeners = undefined;
  }
}

/** What happened in one try of a call. */
export class AttemptLog implements AttemptRecord {
  readonly number: number;
  response: AxiosResponse | undefined = undefined;
  error: unknown = undefined;
  madeProgress = false;
  /** Milliseconds for which `beforeSending` held the attempt, before its adapter was called. */
  waited = 0;
  /** Set while the cache may answer: the work to do if the request has to leave after all. */
  postponed: (() => void | PromiseLike<unknown>)[] | undefined = undefined;
  readonly exchanges: Exchange[] = [];
  /** The exchange of a program's own adapter. If that calls a built-in adapter, the built-in one's exchanges count instead. */
  ownExchange: Exchange | undefined = undefined;

  constructor(number: number = 1) {
    this.number = number;
  }

  /** If no exchange left the process, a response can only have come from the cache, a hook or a step. */
  get delivery(): Delivery {
    const { exchanges } = this;
    if (exchanges.every(({ delivery }) => delivery === 'unsent')) return this.response ? 'cached' : 'unsent';
    return exchanges[exchanges.length - 1].delivery === 'answered' ? 'answered' : 'unanswered';
  }
}
