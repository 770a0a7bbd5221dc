import { small } from '../harness/documents.mjs';

export const title = '1 kB JSON from the cache';
export const inFlight = 50;
export const note =
  "axios uses axios-cache-interceptor, and got a Keyv store in memory. ky and fetch have no cache, so they use undici's cache interceptor.";
export const request = { method: 'GET', path: '/cached.json', cache: true };
// nginx gives each answer a new id, and no validator, so a request that reaches it shows in the body.
export const site = {
  locations: `
    location = /cached.json {
      add_header Cache-Control "public, max-age=86400";
      return 200 '${JSON.stringify({ ...small.value, id: '$request_id' })}';
    }`,
};

let firstId;
export const isCorrect = (response) =>
  small.isCorrect(response) &&
  response.data.id.length === 32 &&
  response.data.id === (firstId ??= response.data.id);
