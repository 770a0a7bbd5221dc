// A slow mirror of one 4 MB file. It hangs up halfway through the whole file, and serves a range in full.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { report, serve } from './serve.mjs';

const FILE = createHash('shake256', { outputLength: 4_000_000 }).update('release').digest();
const CHUNK = 100_000;

// A download is continued only from the same URL, so each run tries the same port first.
const PORT = 18_517;

async function sendFile({ headers }, response) {
  const start = headers['if-range'] === '"v1"' ? Number(/\d+/.exec(headers.range)) : 0;
  const { length } = FILE;
  report(`GET /release.bin → ${start ? `206, from byte ${start}` : 200}`);
  response.setHeader('ETag', '"v1"').setHeader('Content-Length', length - start);
  if (start) response.writeHead(206, { 'Content-Range': `bytes ${start}-${length - 1}/${length}` });

  for (let at = start; at < (start ? length : length / 2) && !response.destroyed; at += CHUNK) {
    response.write(FILE.subarray(at, at + CHUNK));
    await sleep(50);
  }
  if (start) response.end();
  else response.socket?.end();
}

export async function startMirror() {
  const origin = await serve(sendFile, PORT).catch(() => serve(sendFile));
  return { url: `${origin}/release.bin`, sha256: createHash('sha256').update(FILE).digest('hex') };
}
