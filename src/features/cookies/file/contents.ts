import { loadCrypto, loadFs } from '../../../runtime/builtins';
import { readCookieFile, writeCookieFile } from '../formats/cookie-file';
import { expiryOf } from '../rules/matching';
import type { Cookie, CookieRules } from '../rules/types';

/** Cookies by `idOf`. */
export type CookieMap = Map<string, Cookie>;

export interface Contents {
  bytes: Buffer | undefined;
  cookies: CookieMap;
  ignored: { text: string; reason: string }[];
  /** Ignored lines that a save writes back as they are. */
  keptLines: string[];
  /** It holds something that a save cannot write back. */
  needsBackup: boolean;
}

/** Playwright keeps local storage beside the cookies. */
const LOCAL_STORAGE = /"origins"\s*:\s*\[\s*\{/;

export function idOf({ domain, path, key }: Cookie): string {
  return `${domain};${path};${key}`;
}

/** Equal for two cookies of one id unless they differ in a way that is worth a write. */
export function stateOf(cookie: Cookie): string {
  const { value, hostOnly, secure, httpOnly, sameSite } = cookie;
  return [Math.floor(expiryOf(cookie) / 1000), !hostOnly, !secure, !httpOnly, sameSite, value].join(';');
}

function formatOf(path: string): 'json' | 'netscape' {
  return /\.json$/i.test(path) ? 'json' : 'netscape';
}

export function byId(cookies: Cookie[]): CookieMap {
  return new Map(cookies.map((cookie) => [idOf(cookie), cookie]));
}

export function parse(bytes: Buffer | undefined, path: string, rules: CookieRules): Contents {
  if (!bytes) return { bytes, cookies: new Map(), ignored: [], keptLines: [], needsBackup: false };
  const { cookies, ignored } = readCookieFile(bytes, path, rules);
  const text = bytes.toString('latin1');
  const canKeepLines = ignored.length > 0 && formatOf(path) === 'netscape' && !/^[^\w#]*[[{]/.test(text);
  const keptLines = canKeepLines ? linesAmong(text, ignored) : [];
  const needsBackup = keptLines.length < ignored.length || LOCAL_STORAGE.test(text);
  return { bytes, cookies: byId(cookies), ignored, keptLines, needsBackup };
}

function linesAmong(text: string, ignored: Contents['ignored']): string[] {
  const wanted = new Set(ignored.map((entry) => entry.text.trim()));
  const decode = (line: string): string => Buffer.from(line, 'latin1').toString();
  return text.split(/\r\n?|\n/).filter((line) => wanted.has(line.trim()) || wanted.has(decode(line).trim()));
}

/** What takes the place of `old`. Nothing of `old` that was not understood is destroyed. */
export function succeed(old: Contents, cookies: CookieMap, path: string): Contents {
  // Bad lines on their own would make a file that cannot be understood.
  const keptLines = cookies.size > 0 ? old.keptLines : [];
  const bytes = Buffer.concat([
    writeCookieFile(cookies.values(), formatOf(path)),
    Buffer.from(keptLines.map((line) => `${line}\n`).join(''), 'latin1'),
  ]);
  if (old.needsBackup || keptLines.length < old.keptLines.length) backUp(old.bytes!, path);
  return { bytes, cookies, ignored: old.ignored, keptLines, needsBackup: false };
}

/** Named after its content, so that a save that is tried again makes no second copy. */
function backUp(bytes: Buffer, path: string): void {
  const copy = `${path}.${loadCrypto().createHash('sha256').update(bytes).digest('hex').slice(0, 8)}.bak`;
  loadFs().writeFileSync(copy, bytes, { mode: 0o600, flush: true });
  process.emitWarning(
    `The cookie file ${path} holds data that a save cannot keep. It was copied to ${copy}`,
    {
      code: 'REZO_COOKIE_FILE',
    },
  );
}
