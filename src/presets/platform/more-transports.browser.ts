import type { Platform } from '../../core/adapter/attempt';

export const moreTransports: Platform['transports'] = {
  http2: undefined,
  undici: undefined,
  curl: undefined,
};
