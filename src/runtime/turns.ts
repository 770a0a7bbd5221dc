import { lazy } from './lazy';

// These only defer work and measure no time, so they must run while a program's tests hold a fake clock. Such a
// clock replaces the global timers and the exports of `node:timers`, perhaps before this file is loaded.

const loadScheduler = lazy<typeof import('node:timers/promises').scheduler>(
  () => require('node:timers/promises').scheduler,
);

/** Resolves when an immediate would run. */
export function nextTurn(): Promise<void> {
  return loadScheduler().yield();
}

/** Resolves after a real timer of one millisecond. */
export function shortestWait(): Promise<void> {
  return loadScheduler().wait(1);
}

/** As `queueMicrotask`. */
export async function inMicrotask(callback: () => void): Promise<void> {
  await undefined;
  callback();
}
