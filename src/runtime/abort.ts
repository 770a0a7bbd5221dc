/** React Native's AbortController drops the reason, so the signal is given it first. */
export function abortWith(controller: AbortController, reason: unknown): void {
  if (!('reason' in controller.signal)) Object.assign(controller.signal, { reason });
  controller.abort(reason);
}
