import { trimBlanks } from '../../../core/index';
import { fromUtf8Bytes, isUtf8, toUtf8Bytes } from './encoding';
import { BAD_EXPIRY, type Fault, readDomain, readExpiry, readFlag, type SavedCookie } from './fields';

// Rows copied from the cookie table of a browser's developer tools.

const CHROME_AND_FIREFOX = [
  'name',
  'value',
  'domain',
  'path',
  'expires',
  'size',
  'httponly',
  'secure',
  'samesite',
];
const SAFARI = ['name', 'value', 'domain', 'path', 'expires', 'size', 'secure', 'httponly', 'samesite'];
/** The column also shows a response's Max-Age. As an epoch, this would be in 2001. */
const LARGEST_MAX_AGE = 1e9;

/** Returns the names of the columns if the line is the table's heading. */
export function readHeading(line: string): string[] | undefined {
  if (!/(?:^|\t) *name *(?:\t|$)/i.test(line)) return undefined;
  const columns = line.split('\t').map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
  if (!columns.includes('value') || !columns.includes('domain') || line.includes('\t/\t')) return undefined;
  return columns.map((name) => name.replace(/^expires.*/, 'expires').replace(/^http$/, 'httponly'));
}

/** Returns `undefined` if the line is not such a row. */
export function readRow(
  line: string,
  heading: string[] | undefined,
  isBytes: boolean,
): SavedCookie | Fault | undefined {
  const cells = line.split('\t').map((cell) => trimBlanks(fromUtf8Bytes(cell)));
  // Only Safari gives the size a unit.
  const columns = heading ?? (/^[\d.,]+\s\w+$/.test(cells[5] ?? '') ? SAFARI : CHROME_AND_FIREFOX);
  const cell = (name: string): string => cells[columns.indexOf(name)] ?? '';
  const [domain, path, expiry] = ['domain', 'path', 'expires'].map((name) =>
    cell(name).replace(/^N\/A$/, ''),
  );
  const hasPath = path.startsWith('/') || cell('path') === 'N/A' || !columns.includes('path');
  if (cells.length < 3 || !hasPath || /\s/.test(domain)) return undefined;
  // A browser shows text, and the code page of a file that is not UTF-8 cannot be known.
  const pair = ['name', 'value'].map((name) => line.split('\t')[columns.indexOf(name)] ?? '');
  if (isBytes && !pair.every(isUtf8)) return { fault: 'The row is not UTF-8. Save the file as UTF-8' };
  const isMaxAge = /^\d+$/.test(expiry) && Number(expiry) > 0 && Number(expiry) < LARGEST_MAX_AGE;
  // "Session" is in the browser's language.
  const expires = isMaxAge || !/\d/.test(expiry) ? null : readExpiry(expiry);
  if (expires === undefined) return BAD_EXPIRY;
  // A check mark may have become any character on its way through a code page.
  const flag = (name: string): boolean => readFlag(cell(name)) ?? !/^(?:|N\/A|[-—✗✘])$/.test(cell(name));
  return {
    key: toUtf8Bytes(cell('name')),
    value: toUtf8Bytes(cell('value')),
    domain: readDomain(domain),
    path: path || '/',
    expires,
    maxAge: isMaxAge ? expiry : undefined,
    hostOnly: !domain.startsWith('.'),
    httpOnly: flag('httponly'),
    secure: flag('secure'),
    sameSite: cell('samesite'),
    // Its column differs between versions, and no other column after the value holds a URL.
    partition: cells.slice(columns.indexOf('value') + 1).find((each) => /^https?:\/\/\S+$/.test(each)),
  };
}
