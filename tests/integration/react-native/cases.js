const photo = { uri: 'file:///photo.jpg', type: 'image/jpeg', name: 'photo.jpg' };
const asGiven = { transformRequest: (data) => data, headers: { 'Content-Type': 'image/jpeg' } };

function form() {
  const fields = new FormData();
  fields.append('title', 'Zoë');
  fields.append('photo', photo);
  return fields;
}

function abortSoon() {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 100);
  return controller.signal;
}

async function progressOf(option, send) {
  const seen = [];
  await send({ [option]: ({ loaded, total }) => seen.push(`${loaded}/${total}`) });
  return [...new Set(seen)];
}

async function all(items, most = Infinity) {
  const found = [];
  for await (const item of items) if (found.push(item) === most) break;
  return found;
}

/** axios says what is right. */
exports.shared = {
  GET: (api) => api.get('/user'),
  'a bare origin': (_api, $) => $.get('https://api.test'),
  'a URL with odd parts': (api) => api.get('/a b/../é@x:1?q=[1]#top'),
  'a URL with no scheme': (_api, $) => $.get('/user'),
  params: (api) => api.get('/user?a=1', { params: { b: [1, 2], c: { d: 'é ' }, at: new Date(0) } }),
  JSON: (api) => api.post('/user', { name: 'Zoë 😀' }),
  text: (api) => api.put('/user', 'a=1'),
  'a number': (api) => api.put('/user', 5),
  'no body': (api) => api.post('/empty'),
  'URL-encoded fields': (api) =>
    api.post(
      '/user',
      { a: 'é', b: [1, 2] },
      { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } },
    ),
  bytes: (api) => api.post('/user', new Uint8Array([0, 255]).buffer),
  FormData: (api) => api.post('/user', form()),
  'FormData with a Content-Type': (api) =>
    api.post('/user', form(), { headers: { 'Content-Type': 'multipart/form-data' } }),
  postForm: (api) => api.postForm('/user', { title: 'Zoë', photo }),
  'a file by its uri': (api) => api.put('/user', photo, asGiven),
  'a Blob': (api) => api.put('/user', new Blob(['abc']), asGiven),
  auth: (api) => api.get('/user', { auth: { username: 'me', password: 'é' } }),
  'headers that a page may not set': (api) =>
    api.put('/user', 'a', { headers: { 'Accept-Encoding': 'identity', 'Content-Length': 1, Cookie: 'a=1' } }),
  withCredentials: (api) => api.get('/user', { withCredentials: false }),
  'a blob response': (api) => api.get('/bytes', { responseType: 'blob' }),
  'an arraybuffer response': (api) => api.get('/bytes', { responseType: 'arraybuffer' }),
  'a text response': (api) => api.get('/user', { responseType: 'text' }),
  'a 404': (api) => api.get('/missing'),
  'a network failure': (api) => api.get('/offline'),
  'a native timeout': (api) => api.get('/expired', { timeout: 500 }),
  'a native timeout with none set': (api) => api.get('/expired'),
  'a signal': (api) => api.get('/silent', { signal: abortSoon() }),
  'a CancelToken': (api, $) =>
    api.get('/silent', { cancelToken: new $.CancelToken((cancel) => setTimeout(() => cancel('left'), 100)) }),
  'download progress': (api) => progressOf('onDownloadProgress', (config) => api.get('/slow', config)),
  'upload progress': (api) => progressOf('onUploadProgress', (config) => api.post('/user', form(), config)),
  'upload progress of a file': (api) =>
    progressOf('onUploadProgress', (config) => api.put('/user', photo, { ...asGiven, ...config })),
  interceptors: (api) => {
    api.interceptors.request.use((config) => ({ ...config, url: '/user' }));
    api.interceptors.response.use(({ data }) => data);
    return api.get('/missing');
  },
  'an error as JSON': (api) => api.get('/missing').catch((error) => JSON.parse(JSON.stringify(error)).status),
  "the app's own async generators": () =>
    all(
      (async function* () {
        yield typeof Symbol.asyncIterator;
      })(),
    ),
};

const data = ({ data }) => data;

exports.features = {
  'a URL object': (_api, $) => $.get(new URL('https://api.test/user?a=1')).then(data),
  timeout: (api) => api.get('/silent', { timeout: 500 }),
  'total timeout': (api) => api.get('/slow', { timeouts: { total: 500 } }).catch((error) => error.phase),
  retry: (api) => api.get('/flaky', { retry: 2 }).then(data),
  'retry of a POST': (api) => api.post('/flaky', {}, { retry: { limit: 2, methods: ['POST'] } }).then(data),
  'rate-limit wait': (api) =>
    api.get('/limited', { waitOnStatus: true, responseType: 'arraybuffer' }).then(({ status }) => status),
  cache: async (api) => {
    // The option warns that cache() is not listed, and the output must hold only results.
    console.warn = () => {};
    const cached = api.create({ cache: true });
    await cached.get('/user');
    await cached.invalidateCache('/user');
    return (await cached.post('/created', {})).status;
  },
  queue: async (api) => {
    const queued = api.create({ queue: { concurrency: 1 } });
    const startedAt = performance.now();
    await Promise.all([queued.get('/user'), queued.get('/user')]);
    return performance.now() - startedAt;
  },
  hooks: async (api) => {
    const seen = [];
    const beforeRequest = [(config) => void seen.push(config.url)];
    const afterResponse = [(response) => (seen.push(response.data), response)];
    await api.get('/user', { hooks: { beforeRequest, afterResponse } });
    return seen;
  },
  bearer: (api) => api.get('/private', { bearer: { token: 'old', refresh: () => 'new' } }).then(data),
  'bearer and another origin': (api) =>
    api
      .get('https://other.test/a@api.test/private', { bearer: { token: 'new' } })
      .catch(({ status }) => status),
  cookies: async (_api, $) => (await new $.Rezo().get('https://api.test/login')).cookies.string,
  'a cookie jar': (_api, $) => new $.CookieJar(),
  form: (api) => api.post('/user', undefined, { form: { a: 'é ', b: [1] } }).then(data),
  'a schema': (api) =>
    api.get('/user', { schema: { '~standard': { validate: ({ name }) => ({ value: name }) } } }).then(data),
  responseEncoding: (api) => api.get('/bytes', { responseEncoding: 'latin1' }).then(data),
  'error details': (api) =>
    api.get('/offline?token=1').catch((error) => [error.isNetworkError, typeof error.suggestion]),
  paginate: (api) => all(api.paginate('/pages')),
  'paginate to another origin': (api) => all(api.paginate('/away', { headers: { Authorization: 'mine' } })),
  events: (api) => all(api.events('/events'), 2),
  'events that are refused': (api) => all(api.events('/missing')),
  'events and a signal': (api) => all(api.events('/events', { signal: abortSoon() })),
  jsonLines: async (api) => {
    const startedAt = performance.now();
    const seen = [];
    for await (const line of api.jsonLines('/lines')) seen.push([line.a, performance.now() - startedAt]);
    return seen;
  },
  stream: async (api) => (await all(api.stream('/bytes'))).flatMap((chunk) => [...chunk]),
  download: (api) => api.download('/bytes', 'photo.png'),
  upload: async (api) => {
    const seen = [];
    await api.upload('/user', form()).on('progress', ({ loaded }) => seen.push(loaded));
    return seen;
  },
  fetch: async (api) => {
    const response = await api.fetch('/missing', { method: 'POST', body: 'é' });
    return [response.status, response.url, await response.clone().text(), await response.json()];
  },
  'fetch of bytes': async (api) => [...new Uint8Array(await (await api.fetch('/bytes')).arrayBuffer())],
  'fetch with a Blob': async (api) =>
    (await api.fetch('/empty', { method: 'PUT', body: new Blob(['abc']) })).status,
  'fetch with a Request': async (api) =>
    (await api.fetch(new Request('https://api.test/user', { method: 'POST', body: form() }))).status,
  'fetch and a signal': (api) => api.fetch('/silent', { signal: abortSoon() }).catch(({ name }) => name),
};
