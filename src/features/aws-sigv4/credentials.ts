import { badOption } from '../../core/index';
import { isObject } from '../../runtime/kinds';
import type { AwsCredentials } from './types';

/** A checked copy. Other keys are allowed, since the AWS SDK's providers add some. */
export function checkCredentials(name: string, given: AwsCredentials): AwsCredentials {
  if (!isObject(given as unknown)) throw badOption(name, '{ accessKeyId, secretAccessKey }', given);
  const { accessKeyId, secretAccessKey } = given;
  const sessionToken = given.sessionToken || undefined;
  const credentials = { accessKeyId, secretAccessKey, ...(sessionToken && { sessionToken }) };
  for (const [key, value] of Object.entries(credentials)) {
    if (typeof value !== 'string' || !/^[ -~]+$/.test(value))
      throw badOption(`${name}.${key}`, 'a string of printable ASCII that is not empty', value);
  }
  return credentials;
}
