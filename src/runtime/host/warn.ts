const warned = new Set<string>();

/** Warns of an option that has no effect. Each message is given only once. */
export function warnOfOption(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  if (typeof globalThis.process?.emitWarning === 'function')
    globalThis.process?.emitWarning(message, { code: 'REZO_UNKNOWN_OPTION' });
  else console.warn(message);
}
