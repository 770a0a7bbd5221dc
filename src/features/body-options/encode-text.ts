import { toBytes } from '../../core/body/body';
import { badOption } from '../../core/errors/failures';
import type { RequestConfig } from '../../core/types/config';
import { encodeUtf8 } from '../../runtime/text/decode';

export function encodeText(text: string, config: RequestConfig): Uint8Array {
  const { encoding } = config;
  if (!encoding || /^utf-?8$/i.test(encoding)) return encodeUtf8(text);
  const units = Uint16Array.from({ length: text.length }, (_, index) => text.charCodeAt(index));
  if (/^(utf-?16le|ucs-?2)$/i.test(encoding)) return toBytes(units);
  const highest = /^(latin-?1|binary|iso-8859-1)$/i.test(encoding) ? 0xff : 0x7f;
  if (units.every((unit) => unit <= highest)) return Uint8Array.from(units);
  throw badOption(
    'encoding',
    'utf-8, utf-16le or latin1, and able to hold the request body',
    encoding,
    config,
  );
}
