// A browser's own fetch gets all of `init`, and does these by itself.

export function addImpliedHeaders(..._call: unknown[]): void {}

export function routeAsFetch(..._call: unknown[]): void {}
