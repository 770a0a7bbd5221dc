/** For an event or a failure that needs no answer. */
export function ignore(): undefined {}
