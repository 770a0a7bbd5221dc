import { vi } from 'vitest';

/** Repeats `check` until it passes, for at most `timeout` milliseconds. */
export function soon<T>(check: () => T | Promise<T>, timeout = 5000): Promise<T> {
  return vi.waitFor(check, timeout);
}
