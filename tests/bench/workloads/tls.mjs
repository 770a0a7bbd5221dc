export { inFlight, isCorrect, site } from './get-json.mjs';

export const title = '1 kB JSON GET over TLS';
export const request = { method: 'GET', path: '/users.json', secure: true };
