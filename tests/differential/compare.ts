import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import axios from 'axios';
import FormDataPackage from 'form-data';
import { expect, test } from 'vitest';
import { serve, type Handler } from '../support/server';

/** Runs with `$` as axios, then as rezo. `url` and `other` are two origins with the same routes. */
export type Program = ($: any, url: string, other: string) => unknown;

/** The `core` project of vitest.config.mts runs this suite again, on `rezo/core`. */
const onCore = process.env.DIFFERENTIAL_ON === 'rezo/core';
const { default: rezo } = onCore ? await import('rezo/core') : await import('rezo');

export const libraries: any[] = [axios, rezo];

/** `/reply?…` answers as `reply()` asked; the other paths commit a fault each. */
const route: Handler = (request, response) => {
  const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
  const path = pathname.slice(1);
  response.sendDate = false;
  if (path === 'silent') return;
  if (path === 'reset') return request.socket.destroy();
  if (path === 'loop') return response.writeHead(302, { location: '/loop' }).end();
  if (path === 'stall') return response.write('part');
  if (path === 'cut') return response.write('part', () => setTimeout(() => request.socket.destroy(), 50));
  if (path === 'drip') return drip(response, 12);
  if (path !== 'reply') return response.end('{"ok":true}');
  const { status, headers, body } = JSON.parse(Buffer.from(searchParams.get('as')!, 'hex').toString());
  response.statusCode = status;
  for (const name of Object.keys(headers)) response.setHeader(name, headers[name]);
  return response.end(Buffer.from(body));
};

function drip(response: ServerResponse, left: number): void {
  if (left === 0) return void response.end();
  response.write('x');
  setTimeout(drip, 100, response, left - 1);
}

export function reply(body: string | Buffer, headers = {}, status = 200): string {
  const wanted = JSON.stringify({ status, headers, body: [...Buffer.from(body)] });
  return `/reply?as=${Buffer.from(wanted).toString('hex')}`;
}

export const redirect = (status: number, location: string): string => reply('', { location }, status);

/** Evens out boundaries, which are random, and the two default headers that are ours to choose. */
function evenOut(text: string): string {
  if (/^(axios|rezo)\/\d+\.\d+\.\d+$|^gzip, (compress, )?deflate(, br)?$/.test(text)) return '(default)';
  return text.replace(/-*(?:(?:axios|rezo)[\w.-]*boundary|rezo-|-formdata-|-{20})[\w-]+/gi, '(boundary)');
}

/** A plain picture of any value that a program can get, alike for both libraries. */
function picture(value: any): unknown {
  if (typeof value === 'string') return evenOut(value);
  if (typeof value === 'function') return '(function)';
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(picture);
  if (value instanceof Error) {
    const { name, message, code, status, isAxiosError, config, request, response } = value as any;
    // Which automatic headers a request that was never sent has got depends only on the order of checks.
    const automatic = ['User-Agent', 'Accept-Encoding', 'Content-Length'];
    if (!request) config?.headers?.delete?.(automatic);
    const details = { config, hasRequest: Boolean(request), response };
    return picture({ name, message, code, status, isAxiosError, ...details });
  }
  if (Buffer.isBuffer(value)) return `Buffer ${value.toString('hex')}`;
  if (value instanceof ArrayBuffer) return `ArrayBuffer ${Buffer.from(value).toString('hex')}`;
  if (value instanceof FormDataPackage) return '(form-data)';
  if (value instanceof Readable) return '(Readable)';
  if ('statusText' in value && 'config' in value) {
    const { status, statusText, headers, data, config, request } = value;
    const keys = Object.keys(value)
      .filter((key) => value[key] !== undefined)
      .sort();
    return picture({ keys, status, reason: statusText, headers, data, config, request });
  }
  const kind = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
  if (kind === 'ClientRequest') return [kind, value.method, value.path, value.host, value.res?.responseUrl];
  if (kind === 'Request') return [kind, value.method, value.url];
  if (kind !== 'Object' && kind !== 'AxiosHeaders') return `(${kind})`;
  if (kind === 'AxiosHeaders' && /boundary/.test(value.get('content-type')))
    return picture({ ...value, 'Content-Length': value.has('content-length') });
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  return Object.fromEntries(entries.map(([key, each]) => [key, picture(each)]));
}

async function runBoth(program: Program): Promise<any[]> {
  const servers = [await serve(route), await serve(route)];
  const runs = [];
  for (const library of libraries) {
    const outcome = await (async () => program(library, servers[0].url, servers[1].url))().then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    const requests = servers.flatMap((server) => server.requests.splice(0));
    const wire = requests.map(({ method, url, rawHeaders, headers, body }) => {
      const lines = rawHeaders.flatMap((name, at) =>
        at % 2 ? [] : `${name}: ${evenOut(rawHeaders[at + 1])}`,
      );
      // Order counts only among lines of one name, and a multipart length depends on the boundary.
      const compared = lines
        .filter((line) => !(/boundary/.test(`${headers['content-type']}`) && /^content-length/i.test(line)))
        .map((line) => line.replace(/^accept-encoding/i, 'Accept-Encoding'))
        .sort((a, b) => a.split(':')[0].localeCompare(b.split(':')[0]));
      const sized = Number(headers['content-length']) === body.length;
      return { method, url, headers: compared, sized, body: evenOut(body.toString('latin1')) };
    });
    runs.push({ outcome, wire, requests });
  }
  return runs;
}

/** Both libraries must send the same, and give the same back. */
export function same(programs: Record<string, Program>): void {
  test.each(Object.entries(programs))('%s', async (_name, program) => {
    const [theirs, ours] = await runBoth(program);
    // A program with a slip in it would fail alike on both.
    const { error } = theirs.outcome;
    if (error && !error.isAxiosError && !error.code) throw error;
    expect(ours.wire).toEqual(theirs.wire);
    expect(picture(ours.outcome)).toEqual(picture(theirs.outcome));
  });
}

/**
 * A deliberate difference. `read` gets the program's value or error, and the requests that arrived.
 * `core` is given where the difference comes from a feature, which `rezo/core` lacks.
 */
export function differs(
  name: string,
  program: Program,
  read: (result: any, requests: any[]) => unknown,
  expected: { axios: unknown; rezo: unknown; core?: unknown },
): void {
  test(name, async () => {
    const runs = await runBoth(program);
    const [theirs, ours] = runs.map(({ outcome, requests }) =>
      read(outcome.error ?? outcome.value, requests),
    );
    expect(theirs).toEqual(expected.axios);
    expect(ours).toEqual(onCore && 'core' in expected ? expected.core : expected.rezo);
  });
}

/** One program for each of several configs. */
export function withEach(label: string, configs: Record<string, object>, program: (config: any) => Program) {
  return Object.fromEntries(
    Object.entries(configs).map(([name, config]) => [`${label}: ${name}`, program(config)]),
  );
}

export function attempt(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    return error;
  }
}
