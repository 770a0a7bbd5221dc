// The server chooses the name of a download into a folder, so nothing in it is trusted.

/** In bytes. It leaves room for a number in the 255 bytes that file systems allow. */
const LONGEST_NAME = 200;
const FALLBACK_NAME = 'download';
const PARAMETER = /(?:^|;)\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;
/** Windows opens a device for these, whatever the extension. */
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;
/** A download with `resume` would take such a file for its own part. */
const PART_FILE = /\.[\da-f]{12}\.[^.]+\.part$/i;
const EXTENSION = /(\.tar)?\.[^. ]{1,16}$/i;

/** Each character stands for a byte. They are read as UTF-8 if they are valid as that, and as Latin-1 otherwise. */
function decodeBytes(bytes: string): string {
  const text = Buffer.from(bytes, 'latin1').toString();
  return Buffer.from(text).toString('latin1') === bytes ? text : bytes;
}

function unescapeBytes(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** The names that a Content-Disposition offers, best first (RFC 6266 and RFC 8187). */
function offeredNames(header: string): string[] {
  const extended: string[] = [];
  const plain: string[] = [];
  for (const [, key, quoted, token] of header.matchAll(PARAMETER)) {
    // Servers leave the backslashes of a Windows path unescaped, so only these two are escapes.
    const value = quoted?.replace(/\\(["\\])/g, '$1') ?? token.trim().replace(/^"/, '');
    if (/^filename$/i.test(key)) plain.push(decodeBytes(value));
    const [, charset, encoded] =
      (/^filename\*$/i.test(key) && /^(utf-8|iso-8859-1)'[^']*'(.*)/i.exec(value)) || [];
    if (charset)
      extended.push(/^utf/i.test(charset) ? decodeBytes(unescapeBytes(encoded)) : unescapeBytes(encoded));
  }
  return [...extended, ...plain];
}

/** Cuts between characters, and keeps the extension. */
function shorten(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  const [stem, extension] = splitName(name);
  const room = new Uint8Array(LONGEST_NAME - Buffer.byteLength(extension));
  return stem.slice(0, new TextEncoder().encodeInto(stem, room).read) + extension;
}

function splitName(name: string): [stem: string, extension: string] {
  const start = EXTENSION.exec(name)?.index ?? name.length;
  return [name.slice(0, start), name.slice(start)];
}

/** A name that is an ordinary, visible file on every system, or `''` if nothing of it is left. */
export function safeName(given: string): string {
  const visible = given
    .split(/[/\\]/)
    .at(-1)!
    .replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, '')
    .replace(/[<>:"|?*]/g, '_')
    .replace(/^[.\s]+/, '');
  const name = shorten(visible).replace(/[.\s]+$/, '');
  return DEVICE.test(name) ? `_${name}` : PART_FILE.test(name) ? `${name}_` : name;
}

/** From Content-Disposition, or else from the last segment of the URL that answered. */
export function fileNameOf(headers: Record<string, unknown>, url: string): string {
  const path = /^[a-z][\w+.-]*:\/\/[^/?#]*([^?#]*)/i.exec(url)?.[1] ?? '';
  const segment = decodeBytes(unescapeBytes(path.slice(path.lastIndexOf('/') + 1)));
  const offered = offeredNames([headers['content-disposition'] ?? ''].flat().join(';'));
  return [...offered, segment].map(safeName).find(Boolean) ?? FALLBACK_NAME;
}

/** The name to try after `taken` others were in use: `a.zip`, `a (1).zip`, `a (2).zip`. */
export function numberedName(name: string, taken: number): string {
  return taken === 0 ? name : splitName(name).join(` (${taken})`);
}
