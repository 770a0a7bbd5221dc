import { badOption, checkOption, closedGroup, defineFeature, type Feature, TEXT } from '../../core/index';
import { withCheckedSteps } from '../custom/index';
import type { DigestOptions } from './answer';
import { answerChallenges } from './flow';

export type { DigestOptions } from './answer';

/**
 * Answers HTTP Digest challenges, by RFC 7616.
 *
 * - It takes the strongest of SHA-512-256, SHA-256 and MD5, or its `-sess` form.
 * - It takes `qop=auth`, or else `auth-int`. With no `qop`, it answers as in RFC 2069.
 * - If the server offers only an unknown algorithm or `qop`, the call fails with `ERR_NOT_SUPPORT`.
 * - With `userhash=true`, it sends a hash of the user name.
 * - After `stale=true`, it answers again, up to three answers for one request.
 * - It uses a `nextnonce` for the next request.
 * - It sends the cookies of the 401 with the answer, even if the client has no jar.
 */
export function digest(options: DigestOptions): Feature {
  checkOption('digest', options, closedGroup({ username: TEXT, password: TEXT }));
  const { username, password } = options ?? {};
  if (!username) throw badOption('digest.username', 'a string that is not empty', username);
  if (password == null) throw badOption('digest.password', 'a string', password);
  return defineFeature(withCheckedSteps({ name: 'digest', sign: answerChallenges({ username, password }) }));
}
