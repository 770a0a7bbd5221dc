import { small } from '../harness/documents.mjs';

export const title = '1 kB JSON GET';
export const inFlight = 50;
/**
 * What each contender sends: a `method` and a `path`, with perhaps `data`, `form`, `secure`, `http2`, `gzip`,
 * `events`, `cache`, `cookies` or `instance`.
 */
export const request = { method: 'GET', path: '/users.json' };
/** What nginx needs: `files` to serve, and perhaps `locations`. */
export const site = { files: { 'users.json': small.text } };
export const { isCorrect } = small;
