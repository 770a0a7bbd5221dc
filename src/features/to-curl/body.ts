import { findHeader, headerOf } from '../../core/adapter/transport';
import { isStream } from '../../core/body/body';
import { endedStreams } from '../../core/body/stream-body';
import { notSupported } from '../../core/errors/failures';
import { MASK } from '../../core/errors/rezo-error';
import { isSecretName, maskJson, maskPairs, maskProse } from '../../core/errors/secrets';
import { multipartParts } from '../../core/forms/multipart';
import { bytesOf, isBlob, isStandardFormData, isTextOrBytes } from '../../runtime/kinds';
import type { SentRequest } from './sent-request';
import { type Bytes, fromArray, fromText, toText } from './shell';

/** Bytes that we do not hold. The user names a file that has them, in this shell variable. */
export interface Missing {
  variable: string;
}

export type Piece = Bytes | Missing;

const OWN_BOUNDARY = 'rezo-5f0c1e7ab9d34c62a8e1b7f04d9c3a56';

function boundaryOf({ headers }: SentRequest): string | undefined {
  const match = /^multipart\/.*boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(
    headerOf(headers, 'content-type') ?? '',
  );
  return match?.[1] ?? match?.[2];
}

function formPieces(form: FormData, request: SentRequest): Piece[] {
  // A browser picks the boundary by itself, and does not tell it.
  if (!boundaryOf(request)) {
    const name = findHeader(request.headers, 'content-type') ?? 'Content-Type';
    request.headers = { ...request.headers, [name]: `multipart/form-data; boundary=${OWN_BOUNDARY}` };
  }
  let files = 0;
  return multipartParts(form, boundaryOf(request)!).map((part) =>
    typeof part === 'string' ? fromText(part) : { variable: `FILE_${++files}` },
  );
}

/** The body in order, or nothing if the request has none. It may give a form its Content-Type. */
export function bodyPieces(request: SentRequest): Piece[] {
  const { body, config } = request;
  if (!body) return [];
  const whole = body.whole ?? body.metered?.whole;
  const data: unknown = ArrayBuffer.isView(whole) ? whole : config.data;
  if (isTextOrBytes(data)) return [typeof data === 'string' ? fromText(data) : fromArray(bytesOf(data))];
  if (isStandardFormData(data)) return formPieces(data, request);
  if (!isStream(data) && !isBlob(data))
    throw notSupported('A body that was never turned into bytes', 'by toCurl', config);
  const kept = endedStreams.get(data);
  return [kept ? fromArray(kept.from(0)) : { variable: 'BODY_FILE' }];
}

function maskText(bytes: Bytes, secrets: string[]): Bytes {
  const decoded = toText(bytes);
  // Binary data has no names to go by, and a chance match would damage it.
  if (decoded === undefined && bytes.includes('\0')) return bytes;
  const text = decoded ?? bytes;
  const maskValues = (part: string): string => maskPairs(maskProse(part, secrets), secrets);
  // In JSON each string is taken alone, so that a masked pair does not swallow the rest of the document.
  const isJson = /^\s*[[{]/.test(text);
  const masked = maskJson(isJson ? text.replace(/[^"]+/g, maskValues) : maskValues(text), secrets);
  return decoded === undefined ? masked : fromText(masked);
}

/** Masks one part of a multipart body, which runs from one boundary to the next. */
function maskPart(part: Bytes, secrets: string[]): Bytes {
  const start = part.indexOf('\r\n\r\n') + 4;
  // The content of a missing file is not in this piece.
  if (start < 4 || start === part.length) return part;
  const head = part.slice(0, start);
  const name = /[; ]name="([^"]*)"/i.exec(head)?.[1] ?? '';
  const isSecret = (toText(name) ?? name).split(/[[\].]/).some((each) => isSecretName(each, secrets));
  return head + (isSecret ? MASK : maskText(part.slice(start), secrets));
}

export function maskBody(pieces: Piece[], request: SentRequest, secrets: string[]): Piece[] {
  const boundary = boundaryOf(request);
  return pieces.map((piece) => {
    if (typeof piece !== 'string') return piece;
    if (!boundary) return maskText(piece, secrets);
    const delimiter = `\r\n--${boundary}`;
    const parts = piece.split(delimiter);
    return parts.map((part) => maskPart(part, secrets)).join(delimiter);
  });
}
