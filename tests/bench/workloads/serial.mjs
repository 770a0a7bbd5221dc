export { isCorrect, request, site } from './get-json.mjs';

export const title = '1 kB JSON GET, one at a time';
export const inFlight = 1;
