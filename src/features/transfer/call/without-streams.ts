import type { HopStep } from '../../../core/adapter/attempt';
import type { RequestConfig } from '../../../core/types/config';
import type { BodyFeed } from '../../../runtime/streams/web-streams';

export function lacksStreams(): boolean {
  return false;
}

export const streamlessHops: { stage: 'admit'; when(config: RequestConfig): unknown; run: HopStep }[] = [];

export const toPlainStream: ((feed: BodyFeed) => unknown) | undefined = undefined;
