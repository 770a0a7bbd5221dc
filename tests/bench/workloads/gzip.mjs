import { gzipSync } from 'node:zlib';
import { large } from '../harness/documents.mjs';

const document = large();

export const title = '1 MB of gzipped JSON';
export const inFlight = 4;
export const request = { method: 'GET', path: '/large.json', gzip: true };
// There is no plain file, so a client that does not ask for gzip gets a 404.
export const site = {
  files: { 'large.json.gz': gzipSync(document.text) },
  locations: 'location = /large.json { gzip_static on; }',
};
export const { isCorrect } = document;
