import { execFile } from 'node:child_process';
import type { HopRequest } from '../../core/adapter/transport';
import { hasBody } from '../../core/adapter/exchange';
import { unknownEnding } from '../../net/http/resets';
import type { Head } from './head';
import type { CurlLog } from './log';
import { spawnOptions } from './process';

// curl takes an HTTP/2 stream that is reset with NO_ERROR for a whole one. Only its log of frames shows the difference.

let known: { path: string | undefined; logsFrames: boolean } | undefined;

/** Whether the installed curl can log HTTP/2 frames, as it can from version 8.3. */
export async function logsFrames(): Promise<boolean> {
  const path = process.env.PATH;
  if (known && known.path === path) return known.logsFrames;
  const text = await new Promise<string>((resolve) => {
    execFile('curl', ['-q', '--version'], spawnOptions(), (_error, output) => resolve(String(output)));
  });
  const [major, minor] = /libcurl\/(\d+)\.(\d+)/.exec(text)?.slice(1).map(Number) ?? [];
  // If curl did not run, the request itself reports why.
  if (!major) return false;
  known = { path, logsFrames: major > 8 || (major === 8 && minor >= 3) };
  return known.logsFrames;
}

/** Throws unless a body that curl ended without an error is known to be whole. */
export async function checkEnding(head: Head, log: CurlLog, { method }: HopRequest): Promise<void> {
  if (head.httpVersion !== '2' || log.sawEndOfStream || !hasBody(method, head.status)) return;
  // curl compares the body with a stated length by itself.
  if (head.headers['content-length'] !== undefined) return;
  if (await logsFrames())
    throw Object.assign(new Error('The stream was reset before the end of the body'), { code: 'ECONNRESET' });
  throw unknownEnding(
    'This curl',
    'Install curl 8.3 or later, leave out httpVersion, or use the http adapter.',
  );
}
