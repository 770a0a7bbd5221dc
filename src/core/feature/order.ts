/** The place of a program's own features, which run in the order of their list. */
export const PROGRAM = '*';

/** The chain, outermost first. This is the only place that says in which order the steps of features run. */
export const ORDER = {
  // Once for a call, around validation and the transforms.
  call: 'queue hooks * errorDetails schema bodyOptions awsSigV4',
  // Once for a call. `idempotency` runs twice: first to make its key, and again in case middleware changed the request.
  layer: 'cookies trace timeouts idempotency * middleware idempotency otel bearer oauth2 retry rateLimitWait',
  // Once for each try. A program's own adapter runs no hop steps, so the features on the second line stand in here.
  attempt: `hooks cache * breaker queue proxyManager bearer oauth2 transfers trace otel
            testing nodeOptions connections tls stealth awsSigV4 digest checksum cookies`,
  // Each exchange, so also each redirect.
  hop: 'nodeOptions connections transfers checksum bearer cookies stealth *',
  // The `hop` steps of these features run again for a request that has waited below them, or is sent again from there.
  renewed: 'bearer cookies',
  // After the hop steps, so that a signature covers what they changed.
  sign: 'oauth2 awsSigV4 digest *',
  // The `hop` steps of these features run after `sign`, because they must see the signed request.
  signed: 'tls guard trace cache',
  // Each exchange that leaves the process.
  wire: '* guard breaker otel',
};

export type StepKind = keyof typeof ORDER;
