import { parseParameters } from './syntax';

export interface Part {
  /** Its headers, and the blank line after them. */
  head: string;
  content: string;
  name: string;
  fileName: string | undefined;
}

/** Reads the text from one delimiter of a multipart body to the next. The text after the last one is no part. */
export function readPart(text: string): Part | undefined {
  const start = text.indexOf('\r\n\r\n') + 4;
  if (start < 4) return undefined;
  const head = text.slice(0, start);
  return {
    head,
    content: text.slice(start).replace(/\r\n$/, ''),
    // Browsers do not escape a backslash in these, so they are not quoted strings as other headers have them.
    name: /\bname="?([^"\r;]*)/i.exec(head)?.[1] ?? '',
    fileName: /\bfilename\*?="?([^"\r]*)/i.exec(head)?.[1],
  };
}

/** Returns `undefined` if the type is not multipart. */
export function boundaryOf(contentType: string = ''): string | undefined {
  return /^multipart\//i.test(contentType) ? parseParameters(contentType).boundary : undefined;
}
