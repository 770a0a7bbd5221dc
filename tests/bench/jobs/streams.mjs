// Bodies that are read as they arrive: streams, events, JSON lines, pages and downloads.
import { createWriteStream } from 'node:fs';
import { open, rename, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { reply } from '../harness/jobs/replies.mjs';

const [SMALL, LARGE] = [1024, 16 * 1024 * 1024];
const [FEW, MANY] = [20, 10_000];
const [PAGES, PAGE_SIZE] = [20, 16];

const userOf = (id) => ({ id, name: `User ${id}`, email: `user${id}@example.com`, age: 30 });
const usersOf = (count, first = 0) => Array.from({ length: count }, (_, index) => userOf(first + index));
const eventOf = (user) => `id: ${user.id}\nevent: user\ndata: ${JSON.stringify(user)}\n\n`;
const lineOf = (user) => `${JSON.stringify(user)}\n`;
/** Whether the ids of that many users were added up. */
const isSumOf = (count) => (sum) => sum === (count * (count - 1)) / 2;

/** A route for `/name/<count>`. Each body is made when it is first asked for, so only the origin holds it. */
function sized(bodyOf, headers) {
  const replies = {};
  return (request, response) => {
    const size = Number(request.url.split('/')[2]);
    (replies[size] ??= reply(bodyOf(size), headers))(request, response);
  };
}

export const routes = {
  '/bytes': sized((size) => Buffer.alloc(size, 'rezo'), {
    'content-type': 'application/octet-stream',
    etag: '"1"',
  }),
  '/events': sized((count) => usersOf(count).map(eventOf).join(''), { 'content-type': 'text/event-stream' }),
  '/lines': sized((count) => usersOf(count).map(lineOf).join(''), { 'content-type': 'application/x-ndjson' }),
  '/linked'(request, response) {
    const page = Number(request.url.split('page=')[1] ?? 0);
    const headers = page + 1 < PAGES ? { link: `</linked?page=${page + 1}>; rel="next"` } : {};
    reply(JSON.stringify(usersOf(PAGE_SIZE, page * PAGE_SIZE)), headers)(request, response);
  },
  '/cursor'(request, response) {
    const page = Number(request.url.split('cursor=c')[1] ?? 0);
    const cursor = page + 1 < PAGES ? `c${page + 1}` : null;
    reply(JSON.stringify({ users: usersOf(PAGE_SIZE, page * PAGE_SIZE), cursor }))(request, response);
  },
};

async function sizeByLoop(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

async function sizeByPipe(stream) {
  let size = 0;
  const write = (chunk, _, done) => ((size += chunk.length), done());
  await pipeline(stream, new Writable({ write }));
  return size;
}

async function sumOfIds(users) {
  let sum = 0;
  for await (const { id } of users) sum += id;
  return sum;
}

const bodyOf = async (api, url) => (await api.get(url, { responseType: 'stream' })).data;

/** Gives both sides a client and the address. */
const on = (path, ours, theirs) => {
  const prepare =
    (run) =>
    ({ create, url, folder }) => {
      const api = create();
      return () => run(api, url + path, folder);
    };
  return { ours: prepare(ours), theirs: theirs && prepare(theirs), adapters: [] };
};

const stream = (size, read) => ({
  ...on(
    `/bytes/${size}`,
    (api, url) => read(api.stream(url)),
    async (api, url) => read(await bodyOf(api, url)),
  ),
  isCorrect: (received) => received === size,
});

const events = (count) => ({
  beside: 'eventsource-parser',
  ...on(`/events/${count}`, async (api, url) => {
    let sum = 0;
    for await (const { data } of api.events(url, { reconnect: false })) sum += JSON.parse(data).id;
    return sum;
  }),
  async theirs({ create, url }) {
    const { createParser } = await import('eventsource-parser');
    const api = create();
    return async () => {
      let sum = 0;
      const parser = createParser({ onEvent: ({ data }) => (sum += JSON.parse(data).id) });
      const body = await bodyOf(api, `${url}/events/${count}`);
      for await (const text of body.setEncoding('utf8')) parser.feed(text);
      return sum;
    };
  },
  isCorrect: isSumOf(count),
});

const lines = (count) => ({
  beside: 'readline',
  ...on(
    `/lines/${count}`,
    (api, url) => sumOfIds(api.jsonLines(url)),
    async (api, url) => {
      let sum = 0;
      for await (const line of createInterface({ input: await bodyOf(api, url), crlfDelay: Infinity }))
        if (line) sum += JSON.parse(line).id;
      return sum;
    },
  ),
  isCorrect: isSumOf(count),
});

async function sync(path) {
  const handle = await open(path);
  await handle.sync();
  await handle.close();
}

/** The file appears only when it is whole, and survives a power cut. */
async function saveByHand(body, path) {
  const part = createWriteStream(`${path}.part`);
  await pipeline(body, part);
  await sync(part.path);
  await rename(part.path, path);
  await sync(dirname(path));
  return { path, size: part.bytesWritten };
}

let files = 0;
const newFileIn = (folder) => join(folder, `${files++}.bin`);
/** Both sides delete each file, so that the disk does not fill. */
const deleting =
  (save) =>
  async (...values) => {
    const { path, size } = await save(...values);
    await unlink(path);
    return size;
  };

// The disk is most of the cost.
const download = (size, save) => ({
  beside: 'axios, fsync, rename',
  target: 1,
  ...on(
    `/bytes/${size}`,
    deleting(save),
    deleting(async (api, url, folder) => saveByHand(await bodyOf(api, url), newFileIn(folder))),
  ),
  isCorrect: (saved) => saved === size,
});
const toFile = (config) => (api, url, folder) => api.download(url, newFileIn(folder), config);

export const jobs = {
  stream: {
    title: '`stream()`, 1 kB',
    ...stream(SMALL, sizeByLoop),
    core: ['transfers'],
    adapters: ['undici'],
  },
  'stream-pipe': { title: '`stream()`, 1 kB, piped', ...stream(SMALL, sizeByPipe) },
  'stream-large': { title: '`stream()`, 16 MB', ...stream(LARGE, sizeByLoop), inFlight: 1 },
  'stream-large-pipe': { title: '`stream()`, 16 MB, piped', ...stream(LARGE, sizeByPipe), inFlight: 1 },
  'response-stream': {
    title: "`responseType: 'stream'`, 1 kB",
    ...on(`/bytes/${SMALL}`, async (api, url) => sizeByLoop(await bodyOf(api, url))),
    adapters: ['undici', 'fetch'],
    core: [],
    isCorrect: (size) => size === SMALL,
  },
  events: { title: '`events`, 20', ...events(FEW) },
  // `JSON.parse` is most of the cost of these two.
  'events-large': { title: '`events`, 10,000', ...events(MANY), inFlight: 1, target: 1 },
  'lines-large': { title: '`jsonLines`, 10,000', ...lines(MANY), inFlight: 1, target: 1 },
  lines: { title: '`jsonLines`, 20', ...lines(FEW) },
  'pages-linked': {
    title: '`paginate`, 20 pages by Link',
    beside: 'a loop',
    ...on(
      '/linked',
      (api, url) => sumOfIds(api.paginate(url)),
      async (api, url) => {
        let sum = 0;
        while (url) {
          const { data, headers } = await api.get(url);
          for (const { id } of data) sum += id;
          const link = /<([^>]*)>; rel="next"/.exec(headers.link)?.[1];
          url = link && new URL(link, url).href;
        }
        return sum;
      },
    ),
    isCorrect: isSumOf(PAGES * PAGE_SIZE),
  },
  'pages-cursor': {
    title: '`paginate`, 20 pages by cursor',
    beside: 'a loop',
    ...on(
      '/cursor',
      (api, url) =>
        sumOfIds(
          api.paginate(url, {
            items: ({ data }) => data.users,
            next: ({ data }) => data.cursor && { params: { cursor: data.cursor } },
          }),
        ),
      async (api, url) => {
        let sum = 0;
        let cursor;
        do {
          const { data } = await api.get(url, { params: { cursor } });
          for (const { id } of data.users) sum += id;
          cursor = data.cursor;
        } while (cursor);
        return sum;
      },
    ),
    isCorrect: isSumOf(PAGES * PAGE_SIZE),
  },
  download: { title: '`download`, 1 kB', ...download(SMALL, toFile()) },
  'download-large': { title: '`download`, 16 MB', ...download(LARGE, toFile()), inFlight: 1 },
  'download-folder': {
    title: '`download`, 1 kB, to a folder',
    ...download(SMALL, (api, url, folder) => api.download(`${url}/${files++}.bin`, `${folder}/`)),
  },
  'download-resume': { title: '`download`, 1 kB, `resume`', ...download(SMALL, toFile({ resume: true })) },
};
