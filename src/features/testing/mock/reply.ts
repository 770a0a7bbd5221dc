import {
  badOption,
  BOOLEAN,
  type Check,
  checkOption,
  closedGroup,
  DURATION,
  hasBody,
  type HopRequest,
  type HopResponse,
  HttpStatusCode,
  isStream,
  OBJECT,
  RezoError,
  suggest,
  TEXT,
  toBytes,
  toHopResponse,
  type WrittenResponse,
} from '../../../core/index';
import { memoized } from '../../../runtime/bounded-map';
import { isPlainObject, isTextOrBytes, listOf } from '../../../runtime/kinds';
import { shortLived } from '../../../runtime/short-lived';
import { LONGEST_TIMER } from '../../../runtime/timers';
import { networkError } from '../stand-in/transport';
import type { MockReply } from './types';

const REPLY: Check = /* @__PURE__ */ closedGroup({
  status: {
    takes: 'a whole number from 200 to 999',
    accepts: (value: number) => Number.isInteger(value) && value >= 200 && value <= 999,
  },
  headers: OBJECT,
  json: { takes: 'a value that JSON can hold', accepts: (value) => !/function|symbol/.test(typeof value) },
  body: {
    takes: 'a string, bytes or a stream (for an object, use json)',
    accepts: (value) => isTextOrBytes(value) || isStream(value),
  },
  delay: DURATION,
  error: TEXT,
  passThrough: BOOLEAN,
});

/** The streams that have been sent. Sending one again would silently give an empty body. */
const sentStreams = /* @__PURE__ */ new WeakSet<object>();

export function checkReply(reply: unknown, name: string): asserts reply is MockReply {
  if (!isPlainObject(reply)) throw badOption(name, 'an object such as { status, json }', reply);
  try {
    checkOption('reply', reply, REPLY);
  } catch (error) {
    throw suggest(error as Error, 'A reply takes status, headers, json, body, delay, error and passThrough.');
  }
  const { status, headers, json, body, error, passThrough } = reply;
  const clash =
    (json !== undefined && body != null && 'json and body') ||
    (error != null && (status ?? headers ?? json ?? body) != null && 'error and a response') ||
    (passThrough && (status ?? headers ?? json ?? body ?? error) != null && 'passThrough and an answer');
  if (clash) throw new RezoError(`${name} cannot have both ${clash}`, 'ERR_BAD_OPTION_VALUE');
}

const reasonFor = /* @__PURE__ */ memoized(100, (name) =>
  name.replace(/\B[A-Z]/g, ' $&').replace(/\b(Ok|Uri|Http)\b/, (word) => word.toUpperCase()),
);

/** It uses the global timers as they are now, so that a fake clock controls it. */
export function wait(delay: number, { handle }: HopRequest): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.min(delay, LONGEST_TIMER));
    handle.onAbort = (reason) => {
      clearTimeout(timer);
      reject(reason);
    };
  });
}

function contentOf({ json, body }: MockReply): WrittenResponse['body'] {
  if (json !== undefined) return toBytes(JSON.stringify(json));
  // A copy, because the caller may change the bytes that it receives.
  if (isTextOrBytes(body)) return new Uint8Array(toBytes(body));
  if (!body) return new Uint8Array();
  const isSingleUse = 'next' in body || 'getReader' in body || 'pipe' in body;
  if (isSingleUse && sentStreams.has(body)) {
    const message = "The stream in this reply's body has been sent already. Return a new one from a handler.";
    throw new RezoError(message, 'ERR_BAD_OPTION_VALUE');
  }
  sentStreams.add(body);
  return body;
}

/** Waits for the reply's delay, and gives it as a transport would. */
export async function deliver(reply: MockReply, request: HopRequest): Promise<HopResponse> {
  const { delay, error, json } = reply;
  const status = reply.status ?? 200;
  if (delay) await wait(delay, request);
  if (error) throw networkError(error, `The mock failed the request with ${error}`);

  const content = contentOf(reply);
  const response = toHopResponse({
    status,
    statusText: reasonFor(HttpStatusCode[status] ?? ''),
    headers: reply.headers as WrittenResponse['headers'],
    body: hasBody(request.method, status) ? content : undefined,
  });
  const { headers } = response;
  for (const name in headers) if (name !== 'set-cookie') headers[name] = listOf(headers[name]).join(', ');
  if (json !== undefined) headers['content-type'] ??= 'application/json';
  if (ArrayBuffer.isView(content) && status !== 204 && status !== 304)
    headers['content-length'] ??= String(content.byteLength);
  request.handle.onAbort = shortLived(() => void response.discard());
  return response;
}
