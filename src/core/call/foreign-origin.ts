import type { RequestConfig } from '../types/config';

/** A check for a request whose URL came from a server. It runs after the interceptors. */
export const ORIGIN_CHECK: unique symbol = /* @__PURE__ */ Symbol('rezo.originCheck');
/** Set by that check when the request goes to another origin. No layer may then add a credential. */
export const FOREIGN_ORIGIN: unique symbol = /* @__PURE__ */ Symbol('rezo.foreignOrigin');

export type OriginCheck = (config: OriginCheckedConfig) => void;
export type OriginCheckedConfig = RequestConfig & {
  [ORIGIN_CHECK]?: OriginCheck;
  [FOREIGN_ORIGIN]?: boolean;
};
