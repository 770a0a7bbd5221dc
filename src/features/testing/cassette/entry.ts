import { type HopRequest, type HopResponse, hrefOf, type Phase } from '../../../core/index';
import { isWebForm } from '../../../runtime/kinds';
import { decodeValidUtf8 } from '../../../runtime/text/decode';
import { readRequestBody } from '../stand-in/transport';
import { codingsOf, decodeBody } from './body/codings';

/** Headers in order. A name may come more than once. */
export type Fields = [name: string, value: string][];

export interface HarRequest {
  method: string;
  url: string;
  headers: Fields;
  /** `undefined` if the file has left it out. */
  body: Buffer | undefined;
  /** The body's Content-Encoding has been undone. */
  isDecoded?: boolean;
}

export interface HarResponse {
  status: number;
  statusText: string;
  headers: Fields;
  /** Without its Content-Encoding. `undefined` if the file has left it out. */
  body: Buffer | undefined;
  /** With its Content-Encoding, if that is how the program received it. If it is empty, `body` gives it. */
  encoded?: Buffer;
}

export interface Failure {
  message: string;
  code?: string;
  phase?: Phase | 'total';
}

/** One request and what became of it. */
export interface HarEntry {
  /** Milliseconds since 1970, or NaN. */
  startedAt: number;
  request: HarRequest;
  response?: HarResponse;
  /** What came in place of the response, or of the rest of its body. */
  failure?: Failure;
  /** The program did not wait for the response, or for the rest of its body. */
  unfinished?: boolean;
}

export function toFields(headers: HopResponse['headers']): Fields {
  return Object.entries(headers).flatMap(([name, value]) =>
    [value ?? []].flat().map((each): Fields[number] => [name, String(each)]),
  );
}

/** The first value of a header, or an empty string. */
export function fieldOf({ headers }: { headers: Fields }, lowerCaseName: string): string {
  return headers.find(([name]) => name.toLowerCase() === lowerCaseName)?.[1] ?? '';
}

/** Reads the whole request. */
export async function toHarRequest(request: HopRequest): Promise<HarRequest & { body: Buffer<ArrayBuffer> }> {
  const head = { method: request.method, url: hrefOf(request), headers: toFields(request.headers) };
  const whole = request.body?.whole ?? request.body?.metered?.whole;
  if (!isWebForm(whole)) return { ...head, body: Buffer.from(await readRequestBody(request)) };
  // The runtime would encode this form by itself.
  const encoded = new Response(whole as FormData);
  head.headers.unshift(['Content-Type', encoded.headers.get('content-type')!]);
  return { ...head, body: Buffer.from(await encoded.arrayBuffer()) };
}

/** A compressed body is stored and matched decoded: it may hold credentials, and compressors differ in their bytes. */
export function decodedRequest(request: HarRequest): HarRequest {
  const codings = codingsOf(fieldOf(request, 'content-encoding'));
  if (codings.length === 0 || request.isDecoded || !request.body?.length) return request;
  // Only gzip has a mark by which the start of a body can be told from other bytes.
  const body = decodeBody(request.body, codings, String(codings) === 'gzip');
  return body?.length ? { ...request, body, isDecoded: true } : request;
}

/** The text, if the bytes are UTF-8 and nothing is lost by decoding them. */
export function textOf(bytes: Buffer): string | undefined {
  return bytes.includes(0) ? undefined : decodeValidUtf8(bytes);
}
