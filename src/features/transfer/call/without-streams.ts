import type { HopStep } from '../../../core/index';
import type { BodyFeed } from '../../../runtime/streams/web-streams';

export function lacksStreams(): boolean {
  return false;
}

export const withoutStreams: HopStep | undefined = undefined;

export const toPlainStream: ((feed: BodyFeed) => unknown) | undefined = undefined;
