import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

const payload = randomBytes(300_000);
const echo = () => serve((request, response) => response.end(request.body));

describe.for(adapters)('on %s', (adapter) => {
  const client = rezo.create({ adapter, responseType: 'buffer' });

  test('progress runs to the total in both directions before the call resolves', async () => {
    const [up, down] = [[], []];
    const { data } = await client.post((await echo()).url, payload, {
      onUploadProgress: (event) => up.push(event),
      onDownloadProgress: (event) => down.push(event),
    });
    expect(data.equals(payload)).toBe(true);
    const whole = { loaded: payload.length, total: payload.length, progress: 1, lengthComputable: true };
    expect(up.at(-1)).toMatchObject({ ...whole, upload: true });
    expect(down.at(-1)).toMatchObject({ ...whole, download: true });
    for (const events of [up, down])
      expect(events.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(payload.length);
  });

  test('a stream of unknown length has progress without a total', async () => {
    const events = [];
    await client.post((await echo()).url, Readable.from([payload]), {
      onUploadProgress: (event) => events.push(event),
    });
    expect(events.at(-1)).toMatchObject({
      loaded: payload.length,
      total: undefined,
      lengthComputable: false,
    });
  });

  test('download progress counts compressed bytes, as Content-Length does', async () => {
    const zipped = gzipSync('a'.repeat(100_000));
    const { url } = await serve((_request, response) =>
      response.setHeader('Content-Encoding', 'gzip').end(zipped),
    );
    const events = [];
    await client.get(url, { onDownloadProgress: (event) => events.push(event) });
    expect(events.at(-1)).toMatchObject({ loaded: zipped.length, progress: 1 });
  });

  test.for([
    ['onUploadProgress', [500_000, 0]],
    ['onDownloadProgress', [0, 500_000]],
  ])('maxRate slows what %s sees, and gives it a rate and the time left', async ([option, maxRate]) => {
    const events = [];
    const { duration, data } = await client.post((await echo()).url, payload, {
      maxRate,
      [option]: (event) => events.push(event),
    });
    expect(data.equals(payload)).toBe(true);
    expect(duration).toBeGreaterThan(540);
    expect(events.at(-1).rate).toBeLessThan(560_000);
    expect(events.at(-1).estimated).toBe(0);
  });

  test('a listener that throws fails the call', async () => {
    const onDownloadProgress = () => {
      throw new Error('broken bar');
    };
    await expect(client.post((await echo()).url, payload, { onDownloadProgress })).rejects.toThrow(
      'broken bar',
    );
  });
});
