import type { Socket } from 'node:net';
import type { HopRequest, HopResponse, UploadStream } from '../../core/adapter/transport';
import { notSupported } from '../../core/errors/failures';
import { afterPoll } from '../../net/http/idle';
import { countInterimReply, explainOverflow } from '../../net/http/received-headers';
import { endsWithConnection, resetOf } from '../../net/http/resets';
import { inMicrotask } from '../../runtime/turns';
import { bridge } from './bridge';
import {
  givenDispatcher,
  GLOBAL_DISPATCHER,
  NEWER_GLOBAL_DISPATCHER,
  usesDefaultDispatcher,
  waitsForPoll,
} from './default-dispatcher';
import { type Dispatcher, type DispatchOptions, type Handler, HandlerDriver, observe } from './handler';
import { isDisconnected, type SocketWatcher, stopWatching, unpooled, watchNextSocket } from './socket';

const REDIRECT_STATUSES: number[] = [301, 302, 303, 307, 308];

/** Stands between Node's fetch and the network for one hop, so that the response reaches us as it was sent. */
export class HopDispatcher implements Dispatcher {
  readonly #request: HopRequest;
  readonly #bridged: boolean;
  readonly #requiredOption: string | undefined;
  #hidesRedirects = false;
  #abort: ((reason: Error) => void) | undefined;
  #reset: Error | undefined;
  /** The open stream of a bridged upload. undici has none, because it ends an upload with its response. */
  #upload: UploadStream | undefined;
  #sent: { status: number; encoding: string | undefined } | undefined;

  /** A `bridged` exchange goes over `node:http`. `requiredOption` names an option that must not be ignored. */
  constructor(request: HopRequest, bridged: boolean, requiredOption?: string) {
    this.#request = request;
    this.#bridged = bridged;
    this.#requiredOption = requiredOption;
  }

  /** fetch asks this, to give undici's MockAgent the body in a form that it can match. */
  get isMockActive(): boolean {
    return !this.#bridged && this.#next(GLOBAL_DISPATCHER)?.isMockActive === true;
  }

  /** fetch holds its signal by a weak reference, so garbage collection can disconnect it during the body. */
  abort(reason: Error): void {
    void inMicrotask(() => this.#abort?.(reason));
  }

  afterUpload(callback: () => void): void {
    if (this.#upload) this.#upload.once('close', callback);
    else callback();
  }

  fetchOptions({ body, redirect }: RequestInit): RequestInit {
    // Unless redirects are errors, fetch keeps a copy of the whole upload in case it meets one.
    this.#hidesRedirects = redirect === 'manual' && (body instanceof ReadableStream || body instanceof Blob);
    return { dispatcher: this, redirect: this.#hidesRedirects ? 'error' : redirect } as RequestInit;
  }

  dispatch(options: DispatchOptions, handler: Handler): boolean {
    const { handle, freshConnection } = this.#request;
    let isStale: (() => boolean) | undefined;
    let connection: Socket | undefined;
    handle.enter('connect');
    observe(handler, {
      connected: (abort) => {
        this.#abort = abort;
        if (this.#bridged) return;
        handle.enter('response');
        const watcher: SocketWatcher = {
          onSocket(socket) {
            const { bytesRead } = (connection = socket);
            isStale = () => bytesRead > 0 && socket.bytesRead === bytesRead;
          },
        };
        watchNextSocket(watcher);
        void inMicrotask(() => stopWatching(watcher));
      },
      responded: (status, encoding) => {
        const excess = status < 200 && countInterimReply(this);
        if (excess) handle.abort(excess);
        this.#sent = { status, encoding };
        // fetch turns these into network errors.
        return status === 407 || (this.#hidesRedirects && REDIRECT_STATUSES.includes(status)) ? 400 : status;
      },
      completed: () => {
        this.afterUpload(() => (this.#abort = undefined));
        this.#reset = connection && resetOf(connection);
      },
      failed: (error) => {
        this.#abort = undefined;
        // A dispatcher that was given may have a limit of its own.
        const overflow =
          !this.#bridged && !this.#sent && usesDefaultDispatcher(this.#request) && explainOverflow(error);
        if (overflow) handle.abort(overflow);
        if (isStale?.()) handle.stale = true;
      },
      isDisconnected: () => isDisconnected(connection),
    });
    if (this.#bridged) {
      void bridge(this.#request, options, handler, (upload) => {
        this.#upload = upload;
        upload.once('close', () => (this.#upload = undefined));
      });
      return true;
    }

    const adjusted = { ...options };
    if (freshConnection) Object.assign(adjusted, { origin: unpooled(options.origin), reset: true });
    if (handle.timed) adjusted.headersTimeout = adjusted.bodyTimeout = 0;
    const next = (!handler.onHeaders && this.#next(NEWER_GLOBAL_DISPATCHER)) || this.#next(GLOBAL_DISPATCHER);
    if (!waitsForPoll(this.#request, next!)) return next!.dispatch(adjusted, handler);
    afterPoll(() => {
      try {
        next!.dispatch(adjusted, handler);
      } catch (error) {
        new HandlerDriver(handler, () => {}).fail(error);
      }
    });
    return true;
  }

  /** Puts back what was hidden from fetch. A mock's response never came this way, and is left as it is. */
  restore(response: HopResponse, native: Response): void {
    if (this.#sent) {
      response.status = this.#sent.status;
      response.decoded = false;
      if (endsWithConnection(response.headers)) response.body = this.#unlessReset(response.body);
      if (this.#sent.encoding) response.headers['content-encoding'] = this.#sent.encoding;
    } else if (this.#requiredOption && native.type === 'basic') {
      response.discard();
      throw notSupported(
        this.#requiredOption,
        'by a global fetch that drops its dispatcher',
        this.#request.config,
      );
    }
  }

  /** undici takes a reset for the end of a body that has no declared length. */
  async *#unlessReset(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    yield* body;
    if (this.#reset) throw this.#reset;
  }

  #next(key: symbol): Dispatcher | undefined {
    return givenDispatcher(this.#request.config) ?? Reflect.get(globalThis, key);
  }
}
