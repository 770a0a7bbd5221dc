// The same few requests for every runtime. Each function returns what the server saw.

async function failure(request) {
  const { isAxiosError, code, status } = await request.catch((error) => error);
  return { isAxiosError, code, status };
}

/** What a browser can do too. */
exports.basics = async (rezo, { origin }) => {
  const client = rezo.create({ baseURL: origin });
  const form = new FormData();
  form.append('file', new Blob(['contents']), 'a.txt');
  return {
    // First, on a new connection: after a timeout on a reused one Deno does not exit, with axios either.
    late: await failure(client.get('/silent', { timeout: 50 })),
    json: (await client.post('/echo', { name: 'Zoë' }, { params: { tags: ['a'] } })).data,
    standardForm: (await client.post('/form', form)).data,
    objectForm: (await client.postForm('/form', { name: 'Zoë' })).data,
    encodedForm: (await client.post('/form', undefined, { form: { name: 'Zoë' } })).data,
    redirected: (await client.get('/login')).data.path,
    compressed: (await client.get('/gzip')).data,
    missing: await failure(client.get('/missing')),
  };
};

const PAC = "pac+data:,function FindProxyForURL() { return 'DIRECT' }";

/** What needs sockets of our own. */
exports.server = async (rezo, { origin, secureOrigin, proxyPort, socksPort }) => {
  const session = new rezo.Rezo({ baseURL: origin });
  const proxy = { protocol: 'http', host: '127.0.0.1', port: proxyPort };
  const socks = { protocol: 'socks5', host: '127.0.0.1', port: socksPort };
  return {
    ...(await exports.basics(rezo, { origin })),
    cookieAfterRedirect: (await session.get('/login')).data.cookie,
    cookieLater: (await session.get('/home')).data.cookie,
    korean: (await session.get('/korean')).data,
    secure: (await rezo.get(`${secureOrigin}/secure`)).data.path,
    proxied: (await rezo.get(`${origin}/proxied`, { proxy })).data.path,
    tunnelled: (await rezo.get(`${secureOrigin}/tunnelled`, { proxy })).data.path,
    socks: (await rezo.get(`${origin}/socks`, { proxy: socks })).data.path,
    pac: await rezo.get(`${origin}/pac`, { proxy: PAC }).then(
      ({ data }) => data.path,
      ({ code }) => code,
    ),
  };
};
