import { badOption, checkOption, closedGroup, defineFeature, type Feature, TEXT } from '../../core/index';
import { withCheckedSteps } from '../custom/index';
import type { DigestOptions } from './answer';
import { answerChallenges } from './flow';

export type { DigestOptions } from './answer';

/** HTTP Digest authentication, by RFC 7616. */
export function digest(options: DigestOptions): Feature {
  checkOption('digest', options, closedGroup({ username: TEXT, password: TEXT }));
  const { username, password } = options ?? {};
  if (!username) throw badOption('digest.username', 'a string that is not empty', username);
  if (password == null) throw badOption('digest.password', 'a string', password);
  return defineFeature(withCheckedSteps({ name: 'digest', sign: answerChallenges({ username, password }) }));
}
