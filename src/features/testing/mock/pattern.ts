import { badOption, decodeEscapes, type HopRequest, hrefOf, maskUrl } from '../../../core/index';
import { memoized } from '../../../runtime/bounded-map';
import { pageUrl, tryUrl } from '../../../runtime/host/page';
import { kindOf } from '../../../runtime/kinds';
import { editDistance } from '../../../runtime/text/edit-distance';

type Params = Record<string, string>;
type Pairs = [name: string, value: string][];

/** The parts of a request's URL that a route may name. */
export interface Target {
  origin: string;
  /** The whole path, and then the part of it that follows `baseURL`, if that differs. */
  paths: string[];
  /** With its `?`, or empty. */
  search: string;
}

export interface Pattern {
  /** As it was written. */
  text: string;
  /** The same for two routes only if they were written alike. The path `/a/` is not the RegExp `/a/`. */
  id: string;
  /** Some of what `wordsOf` gives for every target that matches. */
  required: string[];
  match(target: Target): Params | undefined;
  distanceTo(target: Target): number;
}

const NO_PAIRS: Pairs = [];
const PLACEHOLDER = /\{([^{}/]+)\}/;

/** Each request has the same `baseURL`, and parsing a URL costs a microsecond. */
const absoluteBase = /* @__PURE__ */ memoized(100, (text) => tryUrl(text) ?? null);

export function targetOf(request: HopRequest): Target {
  const origin = hrefOf({ parsedUrl: request.parsedUrl, path: '' });
  const [path] = request.path.split('?');
  const { baseURL } = request.config;
  const base = baseURL ? (absoluteBase(String(baseURL)) ?? tryUrl(String(baseURL), pageUrl())) : undefined;
  const prefix = base?.host === request.parsedUrl.host ? base.pathname.replace(/\/+$/, '') : '';
  const isUnderBase = prefix && `${path}/`.startsWith(`${prefix}/`);
  const paths = isUnderBase ? [path, path.slice(prefix.length) || '/'] : [path];
  return { origin, paths, search: request.path.slice(path.length) };
}

const segmentWord = (segment: string, index: number): string => `${index}/${decodeEscapes(segment)}`;

function queryWords(search: string): string[] {
  const words: string[] = [];
  if (search) new URLSearchParams(search).forEach((value, name) => words.push(`?${name}=${value}`));
  return words;
}

export function wordsOf({ origin, paths, search }: Target): string[] {
  const segments = paths.map((path) => path.split('/').map(segmentWord));
  return [origin].concat(...segments, queryWords(search), (origin + paths[0] + search).split('/'));
}

/** A segment is compared unescaped, so a route may be written either way. */
function segmentMatcher(written: string): (segment: string) => Pairs | undefined {
  const parts = written.split(PLACEHOLDER);
  if (parts.length === 1) {
    const plain = decodeEscapes(written);
    return (segment) => (decodeEscapes(segment) === plain ? NO_PAIRS : undefined);
  }
  const names = parts.filter((_, index) => index % 2);
  const literal = (part: string): string => decodeEscapes(part).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const expression = new RegExp(
    `^${parts.map((part, index) => (index % 2 ? '([^]+)' : literal(part))).join('')}$`,
  );
  return (segment) => {
    const found = expression.exec(decodeEscapes(segment));
    return found ? names.map((name, index) => [name, found[index + 1]]) : undefined;
  };
}

function textPattern(text: string): Pattern {
  const [, start, path, search] = /^([a-z][\w+.-]*:\/\/[^/?#]*)?\/?([^?#]*)([^#]*)/i.exec(text)!;
  const url = start ? tryUrl(start) : undefined;
  if (start && !url) throw badOption(`The route ${maskUrl(text)}`, 'a valid URL', text);
  const origin = url && hrefOf({ parsedUrl: url, path: '' });
  const written = `/${path}`.split('/');
  const matchers = written.map(segmentMatcher);
  const pathsOf = ({ paths }: Target): string[] => (origin ? paths.slice(0, 1) : paths);
  const hasQuery = (target: Target): boolean => {
    if (!search) return true;
    const given = new URLSearchParams(target.search);
    let isComplete = true;
    new URLSearchParams(search).forEach((value, name) => (isComplete &&= given.getAll(name).includes(value)));
    return isComplete;
  };
  return {
    text,
    id: `text ${text}`,
    required: [
      ...(origin ? [origin] : []),
      ...written.flatMap((segment, index) => (PLACEHOLDER.test(segment) ? [] : segmentWord(segment, index))),
      ...queryWords(search),
    ],
    match(target): Params | undefined {
      if ((origin && origin !== target.origin) || !hasQuery(target)) return undefined;
      for (const each of pathsOf(target)) {
        const segments = each.split('/');
        if (segments.length !== matchers.length) continue;
        const found = segments.map((segment, index) => matchers[index](segment));
        // `flat` would cost more than all the rest.
        if (!found.includes(undefined)) return Object.fromEntries(NO_PAIRS.concat(...(found as Pairs[])));
      }
      return undefined;
    },
    distanceTo(target): number {
      const distances = pathsOf(target).map((each) => {
        const segments = each.split('/');
        // A placeholder is as near as can be to the segment that it would match.
        const filled = written.map((part, at) => (matchers[at](segments[at] ?? '') ? segments[at] : part));
        return editDistance(filled.join('/'), each);
      });
      return Math.min(...distances) + Number(Boolean(origin) && origin !== target.origin);
    },
  };
}

/** The whole segments in the plain text that an expression starts with. Every match has them between slashes. */
function literalSegments({ source, ignoreCase }: RegExp): string[] {
  if (ignoreCase || source.includes('|')) return [];
  // A character that a quantifier follows may be absent.
  const [, start] = /^\^?((?:(?:[\w:-]|\\[/.])(?![?*{]))*)/.exec(source)!;
  return start.replace(/\\/g, '').split('/').slice(1, -1);
}

function expressionPattern(given: RegExp): Pattern {
  // With these flags, an expression would go on from where its last match ended.
  const expression = new RegExp(given.source, given.flags.replace(/[gy]/g, ''));
  return {
    text: String(given),
    id: `RegExp ${given}`,
    required: literalSegments(expression),
    match({ origin, paths, search }): Params | undefined {
      const addresses = [...paths, origin + paths[0]];
      if (search) addresses.push(...addresses.map((each) => each + search));
      for (const text of addresses) {
        const found = expression.exec(text);
        if (!found) continue;
        const groups = Object.entries(found.groups ?? {}).filter(([, value]) => value !== undefined);
        return Object.fromEntries(groups.map(([name, value]) => [name, decodeEscapes(value)]));
      }
      return undefined;
    },
    distanceTo: ({ paths }) => editDistance(given.source.replace(/[\\^$]/g, ''), paths[paths.length - 1]),
  };
}

export function toPattern(route: unknown): Pattern {
  if (kindOf(route) === 'RegExp') return expressionPattern(route as RegExp);
  if (typeof route === 'string') return textPattern(route);
  // The URL parser has escaped the braces.
  if (route instanceof URL) return textPattern(route.href.replace(/%7B(\w+)%7D/g, '{$1}'));
  throw badOption('A route', 'a path, a URL or a RegExp', route);
}
