import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import rezo from 'rezo';
import { describe, expect, it, vi } from 'vitest';
import { script } from '../../features/resend/senders';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

const CONTENT = randomBytes(700_000);
const retry = { limit: 1, delay: 1 };

/** A file that was written long ago is read again, where any other stream is copied. */
function oldFile(): string {
  const path = join(temporaryFolder(), 'upload.bin');
  fs.writeFileSync(path, CONTENT);
  fs.utimesSync(path, 1000, 1000);
  return path;
}

/** Answers the first request with `status`, after `between` has run. */
async function refuseOnce(status: number, between?: () => void) {
  const server = await serve((_request, response) => {
    if (server.requests.length > 1) return response.end();
    between?.();
    return response.writeHead(status, { location: '/again' }).end();
  });
  const sent = (expected: Buffer) => server.requests.map(({ body }) => body.equals(expected));
  return { url: server.url, sent };
}

describe.each(adapters)('a large file stream on %s', (adapter) => {
  it.each([307, 503])('is sent again after a %i, though the file has been replaced', async (status) => {
    const path = oldFile();
    const { url, sent } = await refuseOnce(status, () => {
      fs.unlinkSync(path);
      fs.writeFileSync(path, randomBytes(CONTENT.length));
    });
    await rezo.put(url, fs.createReadStream(path), { adapter, retry });
    expect(sent(CONTENT)).toEqual([true, true]);
  });

  it.each([307, 503])('is not sent again after a %i if the file has changed', async (status) => {
    const path = oldFile();
    const { url, sent } = await refuseOnce(status, () => fs.writeFileSync(path, 'x', { flag: 'r+' }));
    const error = await failureOf(rezo.put(url, fs.createReadStream(path), { adapter, retry }));
    expect([error.code, error.response?.status]).toEqual(['ERR_BODY_NOT_REPLAYABLE', status]);
    expect(sent(CONTENT)).toEqual([true]);
  });

  it('goes to two calls at once', async () => {
    const { url, requests } = await script(200);
    const file = fs.createReadStream(oldFile());
    await Promise.all([rezo.put(url, file, { adapter }), rezo.put(url, file, { adapter })]);
    expect(requests.map(({ body }) => body.equals(CONTENT))).toEqual([true, true]);
  });
});

const inverted = (bytes: Uint8Array) => bytes.map((byte) => ~byte);
function readInverted(descriptor, buffer, offset, length, position, done) {
  fs.read(descriptor, buffer, offset, length, position, (error, count) => {
    buffer.set(inverted(buffer));
    done(error, count, buffer);
  });
}

async function partlyRead(path: string) {
  const file = fs.createReadStream(path);
  await once(file, 'readable');
  file.read();
  return file;
}

function withPrefix(path: string) {
  const file = fs.createReadStream(path);
  file.unshift(Buffer.alloc(70_000));
  return file;
}

it.each<[string, (path: string) => unknown, Uint8Array]>([
  ['a range', (path) => fs.createReadStream(path, { start: 7, end: 500_006 }), CONTENT.subarray(7, 500_007)],
  ['an encoding', (path) => fs.createReadStream(path, 'hex'), Buffer.from(CONTENT.toString('hex'))],
  ['no path', async (path) => (await fs.promises.open(path)).createReadStream(), CONTENT],
  ['its start taken', partlyRead, CONTENT.subarray(65_536)],
  ['bytes put before it', withPrefix, Buffer.concat([Buffer.alloc(70_000), CONTENT])],
  [
    'an fs of its own',
    (path) => fs.createReadStream(path, { fs: { open: fs.open, close: fs.close, read: readInverted } }),
    inverted(CONTENT),
  ],
])('sends the same bytes again for a file stream with %s', async (_name, open, expected) => {
  const { url, sent } = await refuseOnce(307);
  await rezo.put(url, await open(oldFile()));
  expect(sent(Buffer.from(expected))).toEqual([true, true]);
});

it('keeps a copy of a file that is still being written', async () => {
  const path = oldFile();
  const { url, sent } = await refuseOnce(307, () => fs.appendFileSync(path, 'more'));
  fs.writeFileSync(path, CONTENT);
  await rezo.put(url, fs.createReadStream(path));
  expect(sent(CONTENT)).toEqual([true, true]);
});

it.runIf(process.platform === 'linux')('sends error.config again, and leaves the file closed', async () => {
  const path = oldFile();
  const { url, sent } = await refuseOnce(503);
  const isOpen = () =>
    fs.readdirSync('/proc/self/fd').some((name) => {
      return fs.statSync(`/proc/self/fd/${name}`, { throwIfNoEntry: false })?.ino === fs.statSync(path).ino;
    });
  const error = await failureOf(rezo.put(url, fs.createReadStream(path)));
  await vi.waitFor(() => expect(isOpen()).toBe(false));
  await rezo.request(error.config!);
  expect(sent(CONTENT)).toEqual([true, true]);
  await vi.waitFor(() => expect(isOpen()).toBe(false));
});
