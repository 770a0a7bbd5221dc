export function stream(..._call: unknown[]): never {
  throw new Error('Not built yet');
}
export const download: typeof stream = stream;
export const upload: typeof stream = stream;
