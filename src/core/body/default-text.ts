import { decodeText } from './text';

/** On a server no runtime decodes text for us, so even the core knows charsets. */
export const defaultDecodeText: typeof decodeText = decodeText;
