import type { RezoInstance, RezoStatic } from 'rezo';

/**
 * What an adapter on a runtime can do, beyond what all can:
 * - `node`: headers go out as given, and bodies are decoded by us;
 * - `manualRedirects`: the client sees each hop;
 * - `jar`: it may read Set-Cookie and write Cookie;
 * - `streamUpload`, `streamDownload`: a stream as the body, and `responseType: 'stream'`;
 * - `http1`: status texts, and replies that may come in mid-upload;
 * - `reuse`: connections are reused one request after another;
 * - `tlsPhase`: it can tell the handshake from the connecting;
 * - `rawBody`: we read the body's bytes, where XMLHttpRequest reads it for us;
 * - `xhr`: it is XMLHttpRequest;
 * - `webTypes`: `arraybuffer`, `blob` and `formdata` give the web's classes.
 */
export type Capability =
  | 'node'
  | 'manualRedirects'
  | 'jar'
  | 'streamUpload'
  | 'streamDownload'
  | 'http1'
  | 'reuse'
  | 'tlsPhase'
  | 'rawBody'
  | 'xhr'
  | 'webTypes';

export interface Target {
  rezo: RezoStatic;
  /** Selects the adapter, with whatever else it needs to reach the servers. */
  config: object;
  executeRequest(config: object): Promise<unknown>;
  /** Two origins that both serve `routes.ts`. */
  origin: string;
  otherOrigin: string;
}

export interface Context extends Target {
  client: RezoInstance;
  /** The URL of a route. The server keeps each case's requests apart. */
  at(route: string, query?: object, origin?: string): string;
  /** What the servers have received from this case. */
  received(): Promise<Received[]>;
}

export interface Received {
  method: string;
  url: string;
  headers: Record<string, string>;
  /** One character for each byte. */
  body: string;
  port: number;
  closed: boolean;
}

export interface Case {
  name: string;
  needs: Capability[];
  run(context: Context): Promise<void>;
}

/** A topic's list of cases, and the function that adds to it. */
export function topic() {
  const cases: Case[] = [];
  const add = (name: string, run: Case['run'], ...needs: Capability[]) =>
    void cases.push({ name, run, needs });
  return { cases, add };
}

export function applies({ needs }: Case, capabilities: Capability[]) {
  return needs.every((need) => capabilities.includes(need));
}

export function runCase({ run }: Case, target: Target) {
  const id = crypto.randomUUID();
  const at = (route, query = {}, origin = target.origin) =>
    `${origin}/${id}/${route}?${new URLSearchParams(query)}`.replace(/\?$/, '');
  const received = async () => (await target.rezo.create(target.config).get(at('received'))).data;
  return run({ ...target, client: target.rezo.create(target.config), at, received });
}

export const sleep = (time: number) => new Promise((resolve) => setTimeout(resolve, time));

export async function until(holds: () => Promise<unknown>) {
  for (let tries = 0; tries < 400; tries++) {
    if (await holds()) return;
    await sleep(20);
  }
  throw new Error(`Never came true: ${holds}`);
}

export async function* chunks(...parts: string[]) {
  for (const part of parts) yield new TextEncoder().encode(part);
}

export async function readText(stream: AsyncIterable<Uint8Array> | ReadableStream) {
  const parts = [];
  if (Symbol.asyncIterator in stream) for await (const part of stream) parts.push(part);
  // WebKit cannot iterate a web stream.
  else await stream.pipeTo(new WritableStream({ write: (part) => void parts.push(part) }));
  return new Blob(parts).text();
}
