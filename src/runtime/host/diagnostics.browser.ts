export const diagnostics = { hasSubscribers: false, publish(_event: object): void {} };
