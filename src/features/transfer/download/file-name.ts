import { decodeSegment, offeredNames } from './disposition';

// The server chooses the name of a download into a folder, so nothing in it is trusted.

/** In bytes. It leaves room for a number in the 255 bytes that file systems allow. */
const LONGEST_NAME = 200;
const FALLBACK_NAME = 'download';
/** Windows opens a device for these, whatever the extension. */
const DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)/i;
/** A download with `resume` would take such a file for its own part. */
const PART_FILE = /\.[\da-f]{12}\.[^.]+\.part$/i;
const EXTENSION = /(\.tar)?\.[^. ]{1,16}$/i;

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
    // A shell expands the last two even inside double quotes.
    .replace(/[<>:"|?*$`]/g, '_')
    .replace(/^[.\s]+/, '')
    // A command would take these for an option or a home folder.
    .replace(/^[-~]/, '_');
  const name = shorten(visible).replace(/[.\s]+$/, '');
  return DEVICE.test(name) ? `_${name}` : PART_FILE.test(name) ? `${name}_` : name;
}

/** From Content-Disposition, or else from the last segment of the URL that answered. */
export function fileNameOf(headers: Record<string, unknown>, url: string): string {
  const path = /^(?:[a-z][\w+.-]*:\/\/[^/?#]*|(?=\/))([^?#]*)/i.exec(url)?.[1] ?? '';
  const segment = decodeSegment(path.slice(path.lastIndexOf('/') + 1));
  const offered = offeredNames([headers['content-disposition'] ?? ''].flat().join(';'));
  return [...offered, segment].map(safeName).find(Boolean) ?? FALLBACK_NAME;
}

/** The name to try after `taken` others were in use: `a.zip`, `a (1).zip`, `a (2).zip`. */
export function numberedName(name: string, taken: number): string {
  return taken === 0 ? name : splitName(name).join(` (${taken})`);
}
