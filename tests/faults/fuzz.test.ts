import fs from 'node:fs';
import { inspect } from 'node:util';
import rezo, { Rezo, RezoError } from 'rezo';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { seededRandom } from '../support/random';
import { serve } from '../support/server';

const PUNCTUATION = [...',;="\\ /*-.:<>[]%@?&#é'];

/** Texts made of a format's own words and of punctuation, in any order. */
function jumbles(seed: number, words: string[], count = 300): string[] {
  const { array, integer, pick, boolean } = seededRandom(seed);
  return array(count, () => array(integer(1, 10), () => pick(boolean(0.6) ? words : PUNCTUATION)).join(''));
}

const replying =
  (status, headers, data = '') =>
  async (config) => ({ status, headers, data, config });

test.each(['retry-after', 'ratelimit', 'ratelimit-reset', 'x-ratelimit-reset'])(
  'any %s gives a sane wait',
  async (name) => {
    const words = [
      '0',
      '7',
      '1e9',
      '9'.repeat(400),
      't=',
      'r=0',
      'reset=',
      'Sun, 06 Nov 2094 ',
      '08:49:37',
      ' GMT',
    ];
    for (const text of jumbles(1, words)) {
      let delay = 0;
      const onRateLimitWait = [
        (_response, _attempt, wait) => {
          delay = wait;
          throw new RezoError('Seen', 'SEEN');
        },
      ];
      const config = {
        adapter: replying(429, { [name]: text }),
        waitOnStatus: true,
        hooks: { onRateLimitWait },
      };
      const { code, status } = await rezo.get('/', config).catch((error) => error);
      expect(code === 'SEEN' || status === 429, text).toBe(true);
      expect(delay >= 0 && delay <= 61_000, text).toBe(true);
    }
  },
);

test('a Link is found before anything, and anything alone ends or fails in order', async () => {
  const visit = async (link) => {
    const urls = [];
    const adapter = (config) => replying(200, urls.push(config.url) === 1 ? { link } : {}, [1])(config);
    for await (const item of rezo.paginate('http://pages.test/', { adapter })) expect(item).toBeDefined();
    return urls;
  };
  for (const text of jumbles(2, ['<', '>', '</a>', '; rel=', 'next', '"next"', '; anchor=', 'http://'])) {
    expect((await visit(`</2>; rel=next, ${text}`))[1], text).toBe('http://pages.test/2');
    await visit(text).catch((error) => expect(error.isAxiosError, text).toBe(true));
  }
});

test('any Content-Type gives text', async () => {
  let type;
  const { url } = await serve((_, response) =>
    response.writeHead(200, { 'content-type': type }).end(Buffer.of(65, 0xe9)),
  );
  for (type of jumbles(3, [
    'text/plain',
    '; charset=',
    'latin1',
    'utf-16',
    'euc-kr',
    'replacement',
    '__proto__',
  ]))
    expect((await rezo.get(url)).data, type).toMatch(/^(A[é\ufffd]|\ue941)$/);
});

test('no Content-Range makes a download join the wrong bytes', async () => {
  const folder = temporaryFolder();
  let range;
  let resumed = 0;
  const { url } = await serve(({ headers }, response) => {
    if (headers.range)
      return (resumed++, response.writeHead(206, { etag: '"a"', 'content-range': range }).end('?????'));
    response
      .writeHead(200, { etag: '"a"', 'content-length': 10 })
      .write('01234', () => setTimeout(() => response.destroy(), 20));
  });
  const ranges = jumbles(4, ['0', '4', '-9', '-10', '/10', '/*', '0-4', '9'.repeat(30)], 40);
  for (const [index, text] of ranges.entries()) {
    range = `bytes ${text}`;
    const file = `${folder}/${index}`;
    for (let attempt = 0; attempt < 2; attempt++)
      await expect(Promise.resolve(rezo.download(url, file, { resume: true })), range).rejects.toMatchObject({
        isAxiosError: true,
      });
    expect(fs.existsSync(file)).toBe(false);
  }
  expect(resumed).toBeGreaterThan(0);
});

test('no entry of NO_PROXY hides a later one', async () => {
  const [origin, proxy] = await Promise.all(
    ['origin', 'proxy'].map((name) => serve((_, response) => response.end(name))),
  );
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('http_proxy', proxy.url);
  for (const text of jumbles(5, [
    '10.0.0.0',
    '/8',
    '/999',
    '::',
    'ffff',
    '[::2]',
    ':80',
    'a.test',
    '999.1.1.1',
    '0x',
  ])) {
    vi.stubEnv('no_proxy', `${text},127.0.0.1`);
    expect((await rezo.get(origin.url)).data, text).toBe('origin');
  }
});

test('a data: URL gives back any bytes, and a jumbled one gives bytes or an error of ours', async () => {
  const random = seededRandom(6);
  for (const text of jumbles(6, ['text/plain', ';base64', ',', '%41', '%4', 'QQ==', ';charset='])) {
    const bytes = random.bytes(random.integer(1, 20));
    for (const rest of [
      `;base64,${bytes.toString('base64')}`,
      `,${bytes.toString('hex').replace(/../g, '%$&')}`,
    ])
      expect((await rezo.get(`data:a/b${rest}`)).data).toEqual(bytes);
    const outcome = await rezo.get(`data:${text}`).catch((error) => error);
    expect(Buffer.isBuffer(outcome.data) || /INVALID_URL|BAD_REQUEST/.test(outcome.code), text).toBe(true);
  }
});

test('big-integer JSON agrees with JSON.parse, but for precision', async () => {
  const big = '12345678901234567890';
  const words = [
    big,
    `-${big}`,
    `"${big}"`,
    `${big}.5`,
    `1e-${big}`,
    '"\\\\"',
    '"\\""',
    '{"a":',
    '}',
    '[',
    ']',
    ',',
  ];
  const rounded = (value) =>
    JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? Number(each) : each));
  let valid = 0;
  for (const text of jumbles(7, words, 2000).map((each) => `[${each}]`)) {
    let expected = text;
    try {
      expected = JSON.parse(text);
      valid++;
    } catch {
      // Text that is not JSON comes back as it is.
    }
    const { data } = await rezo.get('/', { adapter: replying(200, {}, text), bigint: true });
    expect(rounded(data), text).toBe(rounded(expected));
  }
  expect(valid).toBeGreaterThan(50);
});

test('no-store holds before any other Cache-Control', async () => {
  let [control, count] = ['', 0];
  const { url } = await serve((_, response) =>
    response.writeHead(200, { 'cache-control': control }).end(`${++count}`),
  );
  const client = new Rezo({ cache: true });
  for (const text of jumbles(8, ['max-age=', '60', 'public', 'private="', 'stale-while-revalidate='], 200)) {
    control = `no-store, ${text}`;
    const expected = count + 1;
    expect((await client.get(url)).data, control).toBe(expected);
  }
});

test('a secret stays masked whatever surrounds it', () => {
  for (const text of jumbles(9, ['a=b', 'http://', 'token', '[REDACTED ****]', '//'])) {
    for (const url of [`http://ada:s3cret@a.test/${text}`, `http://a.test/?${text}&token=s3cret&${text}`]) {
      const error = new RezoError('Failed', 'CODE', {
        url,
        data: JSON.stringify({ text, password: `s3cret${text}` }),
      });
      expect(inspect(error) + JSON.stringify(error), url).not.toContain('s3cret');
    }
  }
});
