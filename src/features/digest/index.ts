import { checkOption, closedGroup, TEXT } from '../../core/config/checks';
import { badOption } from '../../core/errors/failures';
import type { Feature } from '../../core/types/feature';
import { defineFeature } from '../custom/index';
import type { DigestOptions } from './answer';
import { answerChallenges } from './flow';

export type { DigestOptions } from './answer';

/** HTTP Digest authentication, by RFC 7616. */
export function digest(options: DigestOptions): Feature {
  checkOption('digest', options, closedGroup({ username: TEXT, password: TEXT }));
  const { username, password } = options ?? {};
  if (!username) throw badOption('digest.username', 'a string that is not empty', username);
  if (password == null) throw badOption('digest.password', 'a string', password);
  return defineFeature({ name: 'digest', sign: answerChallenges({ username, password }) });
}
