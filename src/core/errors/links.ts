// How an error finds the call and the attempt that it came from.

/** Where a config keeps the record of its call. */
export const CONTEXT: unique symbol = /* @__PURE__ */ Symbol('rezo.call');

type Linked = { [CONTEXT]?(): { session?: { features: { addErrorExtras(error: unknown): void } } } };

/** Gives a new error the extras of its client's features, since steps and callbacks read them at once. */
export function addExtrasOfCall(error: object, config: object): void {
  (config as Linked)[CONTEXT]?.().session?.features.addErrorExtras(error);
}

/** Where a response, or an error that has none, keeps the facts of its attempt. */
export const METADATA: unique symbol = /* @__PURE__ */ Symbol('rezo.metadata');

type Holder = { [METADATA]?: { lastHop?: { headers: object; path: string } }; response?: Holder };

/** The request as it left, with the cookies and signatures that its config lacks. */
export function lastHopOf(outcome: object): { headers: object; path: string } | undefined {
  return ((outcome as Holder).response?.[METADATA] ?? (outcome as Holder)[METADATA])?.lastHop;
}
