import { millisecondsIn } from '../../runtime/timers';
import { BOOLEAN, closedGroup, eachOf } from './checks';
import { TRANSITIONAL } from './defaults';
import { copy } from './merge';
import { type Option, PER_REQUEST, SHARED } from './options';

const REPLACED: Option = { merge: (_base, over) => copy(over) };

/** Accepts any value, and prints axios's warning. */
function misspelt(wrong: string, right: string): Option {
  return { accepts: () => (console.warn(`${wrong} is likely a misspelling of ${right}`), true) };
}

/** Those of axios's options that it checks, or that it does not merge deeply. */
export const AXIOS_OPTIONS: Record<string, Option> = {
  url: PER_REQUEST,
  method: PER_REQUEST,
  data: PER_REQUEST,
  auth: { credentials: 'all' },
  params: { credentials: 'secret' },
  paramsSerializer: REPLACED,
  transport: REPLACED,
  httpAgent: REPLACED,
  httpsAgent: REPLACED,
  signal: SHARED,
  cancelToken: SHARED,
  // axios reads '5s' as 5 milliseconds.
  timeout: { takes: 'a number of milliseconds', accepts: (value) => !Number.isNaN(millisecondsIn(value)) },
  baseUrl: misspelt('baseUrl', 'baseURL'),
  withXsrfToken: misspelt('withXsrfToken', 'withXSRFToken'),
  serializeErrorResponse: BOOLEAN,
  transitional: closedGroup(eachOf(Object.keys(TRANSITIONAL).join(' '), BOOLEAN)),
};
