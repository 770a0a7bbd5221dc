import type { OutgoingHttpHeaders } from 'node:http';
import { onTestFinished, vi } from 'vitest';
import { serve } from '../../support/server';

export const FRESH = { 'cache-control': 'max-age=60' };

/** Answers with the number of the request, under these headers. */
export function counting(headers: OutgoingHttpHeaders = FRESH, status = 200) {
  let count = 0;
  return serve((_request, response) => response.writeHead(status, headers).end(String(++count)));
}

/** Answers only once it is released. */
export async function gated(headers: OutgoingHttpHeaders = FRESH) {
  let release!: () => void;
  const gate = new Promise<void>((resolve) => (release = resolve));
  let count = 0;
  const server = await serve(async (request, response) => {
    const number = ++count;
    if (request.method === 'GET') await gate;
    response.writeHead(200, headers).end(String(number));
  });
  return { server, release, arrived: () => vi.waitUntil(() => count > 0) };
}

/** Moves the date on, for client and server alike. Timers keep their pace. */
export function pass(seconds: number) {
  vi.setSystemTime(Date.now() + seconds * 1000);
  onTestFinished(() => void vi.useRealTimers());
}
