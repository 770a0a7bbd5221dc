/**
 * A signal and its controller in one, for use between our own parts, since an AbortController costs microseconds.
 * It holds one listener, which is all that `onCancel` adds.
 */
export class LightSignal {
  aborted = false;
  reason: unknown = undefined;
  #listener: (() => void) | undefined;

  get signal(): AbortSignal {
    return this as unknown as AbortSignal;
  }

  addEventListener(_type: 'abort', listener: () => void): void {
    this.#listener = listener;
  }

  removeEventListener(): void {
    this.#listener = undefined;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }

  abort(reason: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    this.#listener?.();
  }
}
