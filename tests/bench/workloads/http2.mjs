import { small } from '../harness/documents.mjs';

export const title = '1 kB JSON GET over HTTP/2';
export const inFlight = 50;
export const note =
  "The node:http column is `node:http2`. ky and fetch use undici's `Agent` with `allowH2`. " +
  "rezo's undici adapter leaves HTTP/2 to `node:http2`, so it has no figure of its own.";
export const request = { method: 'GET', path: '/http2.json', secure: true, http2: true };
export const site = {
  files: { 'http2.json': small.text },
  locations: 'location = /http2.json { if ($server_protocol != HTTP/2.0) { return 505; } }',
};
export const { isCorrect } = small;
