import { AxiosHeaders, type RezoError } from '../../core/index';

/** The header judges the server's answer. It says nothing about a success whose body is then cut short. */
export function saysNotToRetry({ response, isHttpError }: RezoError): boolean {
  if (!response || !(isHttpError || response.status >= 400)) return false;
  const value = AxiosHeaders.from(response.headers as AxiosHeaders).get('x-should-retry');
  // A repeated header arrives as a list.
  return /(^|,)\s*false\s*(,|$)/i.test(String(value));
}
