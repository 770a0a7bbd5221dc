export interface Part {
  content: string;
  name: string;
  fileName: string | undefined;
}

/** Gives the body with each part's content replaced. `text` holds one character for each byte. */
export function mapParts(text: string, contentType: string, change: (part: Part) => string): string {
  const delimiter = `--${boundaryOf(contentType)}`;
  return text
    .split(delimiter)
    .map((piece) => {
      const end = piece.indexOf('\r\n\r\n');
      if (end < 0) return piece;
      const head = piece.slice(0, end + 4);
      const content = piece.slice(head.length).replace(/\r\n$/, '');
      const name = /\bname="?([^"\r;]*)/i.exec(head)?.[1] ?? '';
      const fileName = /\bfilename="?([^"\r]*)/i.exec(head)?.[1];
      return head + change({ content, name, fileName }) + piece.slice(head.length + content.length);
    })
    .join(delimiter);
}

/** Returns `undefined` if the type is not multipart. */
export function boundaryOf(contentType: string): string | undefined {
  return /^multipart\/.*\bboundary="?([^";]+)/i.exec(contentType)?.[1];
}
