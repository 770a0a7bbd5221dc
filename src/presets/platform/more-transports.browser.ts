import type { Platform } from '../../core/adapter/contract';

export const moreTransports: Platform['transports'] = {
  http2: undefined,
  undici: undefined,
  curl: undefined,
};
