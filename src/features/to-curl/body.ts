import {
  boundaryOf,
  endedStreams,
  findHeader,
  headerOf,
  isStream,
  type Masker,
  multipartParts,
  notSupported,
} from '../../core/index';
import { bytesOf, isBlob, isStandardFormData, isTextOrBytes } from '../../runtime/kinds';
import type { SentRequest } from './sent-request';
import { type Bytes, fromArray, fromText, toText } from './shell';

/** Bytes that we do not hold. The user names a file that has them, in this shell variable. */
export interface Missing {
  variable: string;
}

export type Piece = Bytes | Missing;

const OWN_BOUNDARY = 'rezo-5f0c1e7ab9d34c62a8e1b7f04d9c3a56';

function formPieces(form: FormData, request: SentRequest): Piece[] {
  const given = boundaryOf(headerOf(request.headers, 'content-type'));
  // A browser picks the boundary by itself, and does not tell it.
  if (!given) {
    const name = findHeader(request.headers, 'content-type') ?? 'Content-Type';
    request.headers = { ...request.headers, [name]: `multipart/form-data; boundary=${OWN_BOUNDARY}` };
  }
  let files = 0;
  return multipartParts(form, given || OWN_BOUNDARY).map((part) =>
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
  return [kept ? kept.blocks().map(fromArray).join('') : { variable: 'BODY_FILE' }];
}

export function maskBody(pieces: Piece[], request: SentRequest, masker: Masker): Piece[] {
  const type = headerOf(request.headers, 'content-type');
  return pieces.map((piece) => {
    if (typeof piece !== 'string') return piece;
    const text = toText(piece);
    if (text !== undefined) return fromText(masker.text(text, type));
    // Binary data has no names to go by, and a chance match would damage it.
    return piece.includes('\0') && !boundaryOf(type) ? piece : masker.text(piece, type);
  });
}
