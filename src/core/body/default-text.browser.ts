import { decodeUtf8 } from '../../runtime/text/decode';
import type { decodeText } from './text';

/** UTF-8, as on axios's fetch adapter. The `charsets` feature brings the rest. */
export const defaultDecodeText: typeof decodeText = (bytes) => decodeUtf8(bytes).replace(/^\ufeff/, '');
