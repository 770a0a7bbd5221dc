import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, it } from 'vitest';
import { serveFor, wires } from '../support/wires';

describe.each([...wires, 'curl'])('uploads over %s', (adapter: any) => {
  /** Answers with the hash of the body. At `/slow` it rests after each MiB, up to the given number. */
  const hasher = (rest: number, upTo = Infinity) =>
    serveFor(adapter, async (request, response) => {
      const hash = createHash('md5');
      let size = 0;
      for await (const chunk of request) {
        hash.update(chunk);
        const isNewMiB = size >> 20 !== (size += chunk.length) >> 20;
        if (isNewMiB && request.url === '/slow' && size >> 20 <= upTo) await sleep(rest);
      }
      response.end(`#${hash.digest('hex')}`);
    });
  const hashOf = (data: Buffer) => `#${createHash('md5').update(data).digest('hex')}`;

  it('shares a stream too long to keep between a fast and a slow call', async () => {
    const { url } = await hasher(300, 1);
    const chunks = Array.from({ length: 20 }, (_, index) => Buffer.alloc(1 << 20, index));
    const stream = Readable.from(chunks);
    const replies = await Promise.all(
      ['/', '/slow'].map((path) => rezo.put(url + path, stream, { adapter })),
    );
    expect(replies.map(({ data }) => data)).toEqual(Array(2).fill(hashOf(Buffer.concat(chunks))));
  });

  it('counts timeouts.response from the last byte sent', async () => {
    const { url } = await hasher(60, 20);
    const body = Buffer.alloc(36 << 20);
    const { data } = await rezo.put(`${url}/slow`, body, { adapter, timeouts: { response: 900 } });
    expect(data).toBe(hashOf(body));
  });
});
