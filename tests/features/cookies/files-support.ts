import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CookieJar } from 'rezo';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

export const HEADER = '# Netscape HTTP Cookie File\n';
export const SITE = 'https://example.com/';

export function line(name, value = '1', domain = 'example.com') {
  return `${domain}\tFALSE\t/\tFALSE\t0\t${name}\t${value}\n`;
}

/** A path in an empty folder that lasts for the current test. */
export function scratch(name = 'cookies.txt') {
  const folder = temporaryFolder();
  return { folder, file: join(folder, name) };
}

export function pairsOf(jar) {
  return [...jar].map((cookie) => cookie.cookieString()).sort();
}

/** Reads at once, so that no save can finish in the meantime. */
export function onDisk(file) {
  const jar = new CookieJar({ limits: { perDomain: 10_000 } });
  jar.setCookies(readFileSync(file, 'latin1'));
  return pairsOf(jar);
}

/** Sets the cookies named by `set`, answers with `status`, redirects to `to`, and echoes the Cookie header. */
export function cookieServer() {
  return serve((request, response) => {
    const query = new URL(request.url, SITE).searchParams;
    response.setHeader('Set-Cookie', query.getAll('set'));
    if (query.has('to')) response.writeHead(302, { Location: query.get('to') });
    else response.writeHead(Number(query.get('status') ?? 200));
    response.end(JSON.stringify({ sent: request.headers.cookie ?? '' }));
  });
}
