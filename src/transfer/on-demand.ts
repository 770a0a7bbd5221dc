export function events(..._call: unknown[]): never {
  throw new Error('Not built yet');
}
export const jsonLines: typeof events = events;
export const paginate: typeof events = events;
export const fetchThrough: typeof events = events;
