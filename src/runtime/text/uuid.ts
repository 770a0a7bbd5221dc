/** Version 4. `crypto.randomUUID` is missing on pages without TLS, and React Native has no `crypto` at all. */
export function randomUuid(): string {
  if (typeof globalThis.crypto?.randomUUID === 'function') return crypto.randomUUID();
  const bytes = globalThis.crypto?.getRandomValues?.(new Uint8Array(36));
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place, index: number) => {
    const digit = (bytes?.[index] ?? Math.random() * 16) & 15;
    return (place === 'x' ? digit : 8 + (digit & 3)).toString(16);
  });
}
