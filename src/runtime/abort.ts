import { defineValue } from './properties';

/** Signals of React Native and of browsers before 2022 drop the reason, which their listeners here read. */
export function abortWith(controller: AbortController, reason: unknown): void {
  const { signal } = controller;
  if (!('reason' in (signal as object))) defineValue(signal, 'reason', reason);
  controller.abort(reason);
}
