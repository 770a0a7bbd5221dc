import type { Random } from '../../support/random';

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** An adapter that gives `text` in chunks of a few bytes, cut anywhere. */
export function chopped(text: string, random: Random) {
  async function* chunks() {
    const bytes = Buffer.from(text);
    for (let start = 0; start < bytes.length;) yield bytes.subarray(start, (start += random.integer(0, 7)));
  }
  return async (config) => ({
    status: 200,
    statusText: 'OK',
    headers: { 'content-type': 'text/event-stream' },
    config,
    data: chunks(),
  });
}
