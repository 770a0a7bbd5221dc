import { readFileSync, writeFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

const OLD_FILE = 'the last good download';

const json = { type: 'application/json', encode: JSON.stringify };
const lines = (type, write) => ({ type, encode: (rows) => rows.map(write).join('') });

/** An unwrapping interceptor may leave only the data. */
const dataOf = (result) => JSON.stringify(Array.isArray(result) ? result : result.data);

async function collect(source, toItem = (item) => item) {
  const items = [];
  for await (const item of source) items.push(toItem(item));
  return items;
}

interface Method {
  /** How the origin writes rows for it. */
  format: { type: string; encode(rows: unknown[]): string };
  /** Resolves with the JSON of the rows that it got, as text or bytes. */
  call(client, url: string, config, call): Promise<string | Buffer>;
  /** How many requests it takes, when nothing goes wrong. */
  pages?: number;
  /** Every page has the same URL, and the origin remembers the position. */
  scrolls?: boolean;
  skipsCache?: boolean;
}

export const METHODS: Record<string, Method> = {
  request: {
    format: json,
    call: async (client, url, config) => dataOf(await client.request({ ...config, url })),
  },
  stream: {
    format: json,
    call: async (client, url, config) => Buffer.concat(await collect(client.stream(url, config))),
  },
  'piped stream': {
    format: json,
    async call(client, url, config) {
      const chunks = [];
      const sink = new Writable({ write: (chunk, _encoding, done) => done(void chunks.push(chunk)) });
      await pipeline(client.stream(url, config), sink);
      return Buffer.concat(chunks);
    },
  },
  download: {
    format: json,
    skipsCache: true,
    async call(client, url, config, call) {
      const { file, report } = call;
      writeFileSync(file, OLD_FILE);
      const download = client.download(url, file, config).on('progress', (event) => call.onProgress?.(event));
      await download.catch((error) => {
        if (readFileSync(file, 'utf8') !== OLD_FILE) report('a failed download replaced the file');
        throw error;
      });
      return readFileSync(file);
    },
  },
  upload: {
    format: json,
    call: async (client, url, { data, ...config }) => dataOf(await client.upload(url, data, config)),
  },
  events: {
    format: lines('text/event-stream', (row) => `data: ${JSON.stringify(row)}\n\n`),
    skipsCache: true,
    async call(client, url, config) {
      const events = client.events(url, { ...config, reconnect: false });
      return JSON.stringify(await collect(events, ({ data }) => JSON.parse(data)));
    },
  },
  jsonLines: {
    format: lines('application/x-ndjson', (row) => `${JSON.stringify(row)}\n`),
    call: async (client, url, config) => JSON.stringify(await collect(client.jsonLines(url, config))),
  },
  paginate: {
    format: json,
    pages: 2,
    call: async (client, url, config) => JSON.stringify(await collect(client.paginate(url, config))),
  },
  'paginate by scroll': {
    format: json,
    pages: 3,
    scrolls: true,
    skipsCache: true,
    async call(client, url, config) {
      const next = ({ headers }) => headers['x-cursor'] && { params: { cursor: headers['x-cursor'] } };
      return JSON.stringify(await collect(client.paginate(url, { ...config, next })));
    },
  },
  fetch: {
    format: json,
    // The standard has its own ways to report a failure. Each is checked, and turned into the client's.
    async call(client, url, { method, data, signal }, { report }) {
      const body = data?.constructor === Object ? JSON.stringify(data) : data;
      let response, bytes;
      try {
        response = await client.fetch(url, { method, body, signal, duplex: 'half' });
        bytes = Buffer.from(await response.arrayBuffer());
      } catch (error) {
        if (signal.aborted && error === signal.reason) throw { isAxiosError: true, code: 'ERR_CANCELED' };
        if (!(error instanceof TypeError)) report(`fetch failed with ${error}, which is no TypeError`);
        throw error.cause ?? error;
      }
      if (response.ok) return bytes;
      const { status, headers } = response;
      const text = bytes.toString(headers.get('content-type') === json.type ? 'utf8' : 'latin1');
      throw {
        isAxiosError: true,
        code: status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE',
        response: { status, data: headers.get('content-type') === json.type ? JSON.parse(text) : text },
      };
    },
  },
};
