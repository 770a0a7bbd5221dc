import { headerOf, type RezoError } from '../../core/index';

/** The header judges the server's answer. It says nothing about a success whose body is then cut short. */
export function saysNotToRetry({ response, isHttpError }: RezoError): boolean {
  if (!response || !(isHttpError || response.status >= 400)) return false;
  const value = headerOf({ ...response.headers } as Record<string, string>, 'x-should-retry');
  // A repeated header arrives as a list.
  return /(^|,)\s*false\s*(,|$)/i.test(value ?? '');
}
