import { equal, has, ok, rejects } from '../assert';
import { chunks, topic } from '../case';

// These run on a page of `origin`.

export const { cases, add } = topic();

async function withCookie(cookie: string, run: () => Promise<void>) {
  document.cookie = `${cookie}; path=/`;
  try {
    await run();
  } finally {
    document.cookie = `${cookie}; path=/; max-age=0`;
  }
}

add('resolves a relative URL against the page', async ({ client, at, origin }) => {
  has(await client(at('echo').slice(origin.length)), { finalUrl: at('echo') });
});

add('sends the XSRF token to its own origin, and elsewhere only when told', ({ client, at, otherOrigin }) =>
  withCookie('XSRF-TOKEN=a%3Db', async () => {
    const other = at('echo', {}, otherOrigin);
    const sent = async (url, withXSRFToken?) =>
      (await client.post(url, {}, { withXSRFToken })).data.headers['x-xsrf-token'];
    equal(await sent(at('echo')), 'a=b');
    equal(await sent(at('echo'), false), undefined);
    equal(await sent(at('echo'), () => undefined), 'a=b');
    equal(await sent(other), undefined);
    equal(await sent(other, 'yes'), undefined);
    equal(await sent(other, true), 'a=b');
    equal(await sent(other, ({ url }) => url === other), 'a=b');
    has(await client(other, { withCredentials: true }), { 'data.headers.x-xsrf-token': undefined });
  }),
);

add('takes other names for the XSRF cookie and header', ({ client, at }) =>
  withCookie('csrf=1', async () => {
    const { data } = await client(at('echo'), { xsrfCookieName: 'csrf', xsrfHeaderName: 'X-Csrf' });
    has(data.headers, { 'x-csrf': '1', 'x-xsrf-token': undefined });
  }),
);

add('sends cookies to another origin only with withCredentials', ({ client, at, otherOrigin }) =>
  withCookie('a=1', async () => {
    const url = at('echo', {}, otherOrigin);
    has(await client(url), { 'data.headers.cookie': undefined });
    has(await client(url, { withCredentials: true }), { 'data.headers.cookie': 'a=1' });
  }),
);

add("new Rezo() uses the browser's cookies, and refuses a jar of its own", async ({ rezo, config, at }) => {
  const client = new rezo.Rezo(config);
  await client.get(at('reply', { 'h-set-cookie': 'session=1' }));
  has(await client.get(at('echo')), { 'data.headers.cookie': 'session=1' });
  for (const make of [() => new rezo.CookieJar(), () => new rezo.Rezo({ cookieFile: 'cookies.json' })])
    await rejects(Promise.resolve().then(make), { code: 'ERR_NOT_SUPPORT' });
});

const SIZE = 2_000_000;
const UPLOADS = {
  text: () => 'x'.repeat(SIZE),
  'a Blob': () => new Blob([new Uint8Array(SIZE)]),
  'a form': () => {
    const form = new FormData();
    form.append('file', new Blob([new Uint8Array(SIZE)]));
    return form;
  },
};
for (const [name, make] of Object.entries(UPLOADS)) {
  add(`reports the upload of ${name} to its end`, async ({ client, at }) => {
    const events = [];
    const { data } = await client.post(at('echo'), make(), {
      onUploadProgress: (event) => events.push(event),
    });
    has(events.at(-1), { upload: true, progress: 1 });
    ok(events.at(-1).loaded >= SIZE && data.body.length >= SIZE, 'the whole body was counted and sent');
  });
}

add('reports a download to its end', async ({ client, at }) => {
  const events = [];
  await client(at('reply', { text: 'x', repeat: SIZE }), {
    onDownloadProgress: (event) => events.push(event),
  });
  has(events.at(-1), { download: true, loaded: SIZE, total: SIZE });
});

add('sends a stream whole', async ({ client, at }) => {
  const { data } = await client.post(at('echo'), chunks('ab', 'cd'));
  has(data, { body: 'abcd', 'headers.content-length': '4' });
});

add("sends a Blob under the caller's type, or else its own", async ({ client, at }) => {
  const blob = new Blob(['a'], { type: 'text/x' });
  has(await client.put(at('echo'), blob, { headers: { 'Content-Type': 'text/y' } }), {
    'data.headers.content-type': 'text/y',
  });
  has(await client.put(at('echo'), blob), { 'data.headers.content-type': 'text/x' });
  const hooks = { beforeRequest: [(config) => void (config.data = blob)] };
  for (const replaced of ['a', new Blob(['a'], { type: 'text/z' })])
    has(await client.put(at('echo'), replaced, { hooks }), { 'data.headers.content-type': 'text/x' });
});

add('sends a RezoFormData with bytes, names and types', async ({ rezo, client, at }) => {
  const form = new rezo.RezoFormData();
  form.append('a', 1);
  form.append('b', Uint8Array.of(104, 105), { filename: 'b.txt', contentType: 'text/x' });
  has((await client.post(at('echo'), form)).data, {
    body: /name="a"\r\n\r\n1\r\n.*filename="b.txt"\r\nContent-Type: text\/x\r\n\r\nhi\r\n/s,
  });
});

add('sends a user name in UTF-8, but xhr in Latin-1 unless told', async ({ client, at, executeRequest }) => {
  const sent = async (encodeBasicAuthUsername) => {
    const options = { auth: { username: 'é', password: 'é' }, transitional: { encodeBasicAuthUsername } };
    return atob((await client(at('echo'), options)).data.headers.authorization.slice('Basic '.length));
  };
  equal([await sent(false), await sent(true)], [executeRequest.name === 'xhr' ? 'é:Ã©' : 'Ã©:Ã©', 'Ã©:Ã©']);
});

add('reads a document, and data: and blob: URLs', async ({ client, at }) => {
  const url = at('reply', { text: '<title>Hi</title>', 'h-content-type': 'text/html' });
  has(await client(url, { responseType: 'document' }), { 'data.title': 'Hi' });
  has(await client('data:application/json,[1]'), { data: [1] });
  has(await client(URL.createObjectURL(new Blob(['[2]']))), { data: [2] });
});

add('refuses options that guard the connection', async ({ client, at, received, origin }) => {
  const guards = {
    proxy: origin,
    socketPath: 'app.sock',
    lookup: () => {},
    httpAgent: { proxy: new URL(origin) },
  };
  for (const [name, value] of Object.entries(guards))
    await rejects(client(at('echo'), { [name]: value }), { code: 'ERR_NOT_SUPPORT', message: RegExp(name) });
  await rejects(
    client(at('echo').replace('http:', 'https:'), { httpsAgent: { options: { ca: 'pinned' } } }),
    {
      code: 'ERR_NOT_SUPPORT',
    },
  );
  equal(await received(), []);
});

add("lets pass what is meant for a program's server side", async ({ client, at }) => {
  const agent = { keepAlive: true, options: { keepAlive: true } };
  const options = { httpAgent: agent, httpsAgent: agent, proxy: false, maxRedirects: 5, decompress: true };
  has(await client(at('redirect', { to: 'echo' }), options), { finalUrl: at('echo') });
});

add('a failed request is a Network Error', async ({ client, at }) => {
  await rejects(client(at('cut')), { message: 'Network Error', code: 'ERR_NETWORK' });
});

add(
  'shows the XMLHttpRequest, with its text',
  async ({ client, at }) => {
    const { request } = await client(at('redirect', { to: 'reply?text=[1]' }));
    ok(request instanceof XMLHttpRequest, 'response.request is the XMLHttpRequest');
    has(request, { responseURL: /reply\?text=\[1\]$/, responseText: '[1]' });
    await rejects(client(at('cut')), { 'request.status': 0, 'event.type': 'error' });
  },
  'xhr',
);

add(
  "gives text for responseType: 'stream', and shows it during progress",
  async ({ client, at }) => {
    let seen;
    const onDownloadProgress = ({ event }) => (seen = event.target.responseText);
    const url = at('drip', { count: 3, every: 20 });
    has(await client(url, { responseType: 'stream', onDownloadProgress }), { data: 'xxx' });
    equal(seen, 'xxx');
  },
  'xhr',
);
