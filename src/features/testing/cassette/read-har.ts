import { loadPath } from '../../../runtime/builtins';
import type { HarEntry } from './entry';
import { cassetteError, checkSize } from './file';
import type { Checks } from './placeholders';
import { entryAt, fault, type Folder, type Json, listAt, objectAt, textAt } from './read-entry';
import { FORMAT_VERSION } from './write-har';

export interface Har {
  exchanges: HarEntry[];
  isOurs: boolean;
  /** Absent from other programs' files, and from ours of earlier releases. */
  checks: Checks | undefined;
}

/** Editors and shells on Windows add a byte order mark, or save as UTF-16. */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (start === '504b') throw new Error('it is a zip archive. Unpack it, and name the .har file inside');
  if (start === '1f8b') throw new Error('it is compressed with gzip. Unpack it first');
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not valid UTF-8 text');
  }
}

/** The parser gives no position for a comment, `NaN` and the like. Returns -1 if there is none. */
function strayCharacterIn(text: string): number {
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|true|false|null|[\d.eE+-]+|(,\s*\]|[^\s{}[\]:,])/g;
  for (const { 1: stray, index } of text.matchAll(tokens)) if (stray) return index;
  return -1;
}

const lineAt = (text: string, position: number): number => text.slice(0, position).split('\n').length;

function parse(text: string): unknown {
  if (!text.trim()) throw new Error('it is empty');
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote a credential.
    const position = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? strayCharacterIn(text));
    const where =
      position < 0 ? 'ends too early, or lacks a value' : `has a mistake at line ${lineAt(text, position)}`;
    // oxlint-disable-next-line preserve-caught-error -- the cause would show that quote
    throw new Error(`it is not valid JSON: it ${where}`);
  }
}

/** The exchanges in a HAR file of ours, or of a browser, Playwright, Polly or a proxy. */
export function readHar(bytes: Buffer, path: string): Har {
  let suggestion = 'The file is unchanged. Mend it, or delete it and record again.';
  try {
    const log = objectAt(objectAt(parse(decode(bytes)), 'its JSON').log, 'it is not a HAR file: log');
    const isOurs = log._rezo != null;
    const version = isOurs ? (objectAt(log._rezo, 'log._rezo').version as number) : FORMAT_VERSION;
    if (!Number.isInteger(version) || version < 1) fault('log._rezo.version', 'a whole number, 1 or more');
    if (version > FORMAT_VERSION) {
      suggestion = 'The file is unchanged. Upgrade rezo to use it.';
      throw new Error(`it has format version ${version}, and this rezo reads up to ${FORMAT_VERSION}`);
    }
    if (parseInt(String(log.version), 10) > 1) fault('log.version', 'HAR 1.1 or 1.2');
    const folder: Folder = { path: loadPath().dirname(path), files: new Map() };
    const bodies = new Set<Buffer>();
    let size = 0;
    const exchanges = listAt(log.entries, 'log.entries').map((entry, index) => {
      const exchange = entryAt(entry, `log.entries[${index}]`, folder, isOurs);
      // A small file can name large ones, or hold bodies that expand.
      for (const body of [exchange.request.body, exchange.response?.body]) {
        if (!body || bodies.has(body)) continue;
        bodies.add(body);
        checkSize((size += body.length), 'its bodies together are');
      }
      return exchange;
    });
    // HAR leaves it to the reader to put the entries in order.
    if (!isOurs && exchanges.every(({ startedAt }) => startedAt))
      exchanges.sort((one, other) => one.startedAt - other.startedAt);
    const { salt, fingerprints = {} } = (log._rezo ?? {}) as Json;
    const checks =
      salt == null
        ? undefined
        : {
            salt: textAt(salt, 'log._rezo.salt'),
            fingerprints: objectAt(fingerprints, 'log._rezo.fingerprints') as Checks['fingerprints'],
          };
    return { exchanges, isOurs, checks };
  } catch (error) {
    throw cassetteError(`Cannot use the cassette ${path}: ${(error as Error).message}`, suggestion);
  }
}
