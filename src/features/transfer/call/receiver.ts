import type { Layer } from '../../../core/call/layer';
import type { RequestConfig } from '../../../core/types/config';

/**
 * A transfer's own step around each attempt, inside every layer. A body that it reads there is part of the
 * attempt, so retry, the total timeout and the queue treat a cut body as they treat a failed request.
 */
export const RECEIVER: unique symbol = /* @__PURE__ */ Symbol('rezo.receiver');

export function receiverOf(config: RequestConfig): Layer | undefined {
  return (config as { [RECEIVER]?: Layer })[RECEIVER];
}
