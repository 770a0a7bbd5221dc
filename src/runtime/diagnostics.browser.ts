import type * as node from './diagnostics';

export const diagnostics: typeof node.diagnostics = { hasSubscribers: false, publish(): void {} };
