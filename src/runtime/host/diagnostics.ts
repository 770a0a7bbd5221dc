import { channel } from 'node:diagnostics_channel';

/** Where trace events are published. */
export const diagnostics: { readonly hasSubscribers: boolean; publish(event: object): void } =
  channel('rezo');
