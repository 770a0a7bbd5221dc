import { encodeUtf8 } from '../../runtime/text/decode';
import type { AxiosHeaders } from '../headers/axios-headers';
import { type RequestBody, typeOfBlob } from './body';
import { chunksOf } from './streams';

/** The runtime encodes the form and names the boundary, so the length counts the values alone. */
export function encodeStandardForm(form: FormData, headers: AxiosHeaders): RequestBody {
  headers.setContentType(null, true);
  let length = 0;
  form.forEach?.((value) => (length += typeof value === 'string' ? encodeUtf8(value).length : value.size));
  return { whole: form, length, canResend: true, open: () => chunksOf(new Response(form).body!) };
}

/** On a page the caller's Content-Type beats the Blob's, as signed uploads need. */
export function labelBlob(blob: Blob, headers: AxiosHeaders): void {
  headers.setContentType(typeOfBlob(blob), false);
}
