// The order of the steps, outermost first. It is written only here, so the order of a list of features is free.

/** Around a whole call, from validation to `transformResponse`. */
export const CALL_STAGES = ['fail', 'result'] as const;

/** Around the attempts. A layer at `resend` or later runs once for each attempt that those before it make. */
export const LAYER_STAGES = [
  // Holds the outcome until it is safe to give. No timeout runs meanwhile, and a failure here is not sent again.
  'commit',
  'observe',
  'deadline',
  // The program's own layers. They are outside `resend`, so they see a call once.
  'wrap',
  'authorize',
  'resend',
  'pause',
  'intercept',
  'schedule',
  'route',
  // Reads a body here, so that the layers above treat a cut body as a failed attempt.
  'receive',
  'announce',
] as const;

/** Around an adapter that is not ours, which runs no hop steps. */
export const CUSTOM_ADAPTER_STAGES = ['admit', 'describe', 'verify', 'identify'] as const;

/** Around each exchange of a built-in adapter. */
export const HOP_STAGES = [
  'admit',
  'verify',
  'identify',
  'present',
  // The program's own steps. They see the final headers, and later stages see any credential that they add.
  'wrap',
  // Nothing changes the URL or the body after this.
  'sign',
  'observe',
  // May answer in the server's place.
  'answer',
] as const;
