// robots-parser compares a rule with a URL as plain text, and escapes only the rule. It also differs from RFC 9309
// on where a group ends and which crawlers it names. So we normalise both the rules and the URL first.

/** It accepts the misspellings that Google's and Scrapy's crawlers do, and a missing colon before one word. */
const RECORD =
  /^\s*(?:(user[- ]?agent)|(allow)|(di(?:ss?all?[oa]w|asllow))|crawl[- ]delay)(?:\s*:|\s(?=\s*[^\s#]+\s*(?:#|$)))([^#]*)/i;
/** An escape, or a character that `URL` and `encodeURI` do not both escape everywhere. */
const AMBIGUOUS = /%[\da-f]{2}|['[\\\]^`{|}]/gi;

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`;
}

function spellOneWay(text: string): string {
  const spelled = text.replace(AMBIGUOUS, (found) => {
    if (found.length === 1) return escapeCharacter(found);
    const character = String.fromCharCode(Number.parseInt(found.slice(1), 16));
    return /[\w.~:-]/.test(character) ? character : found;
  });
  // A slash has no special meaning in a query, so there it equals its escape.
  return spelled.replace(/\?.*/, (query) => query.replace(/%2f/gi, '/'));
}

/** A rule can only name a literal `*` or `$` by its escape. */
export function comparableUrl(url: URL): string {
  return url.origin + spellOneWay(url.pathname + url.search).replace(/[*$]/g, escapeCharacter);
}

/** An escaped slash after a wildcard may be in the path or in the query, which spell it differently. */
function patternsOf(value: string): string[] {
  const inQuery = /\?/.test(value) || !/%2f/i.test(value) ? value : value.replace('*', '*?*');
  return [...new Set([value, inQuery])].map((each) => spellOneWay(each).replace(/\$(?!$)/g, escapeCharacter));
}

/** A Sitemap record is for every crawler, wherever it stands. */
export function namedSitemaps(text: string, isWhole: boolean): string[] {
  const records = [...text.matchAll(/^[ \t]*site-?map[ \t]*:([^#\r\n]*)/gim)];
  return records
    .filter((record) => isWhole || record.index + record[0].length < text.length)
    .map((record) => record[1].trim())
    .filter(Boolean);
}

/** `isWhole` is false for the start of a longer file. */
export function comparableRules(text: string, isWhole: boolean): string {
  const lines = text.split(/[\r\n]/);
  // Half a rule would match more than the whole one.
  if (!isWhole) lines.pop();
  const rules: string[] = [];
  // Crawl-delay must not end a group of rules, but it is meant only for the crawlers named just above it.
  // So the delays get groups of their own.
  const delays: string[] = [];
  for (const line of lines) {
    const [record, agent, allow, disallow, rest] = RECORD.exec(line) ?? [];
    // Any other record, such as Sitemap, must not end a group.
    if (!record) continue;
    const value = rest.trim();
    if (agent) {
      for (const list of [rules, delays])
        list.push(`User-agent: ${/^[\w-]+|^\*(?=\s)/.exec(value)?.[0] ?? value}`);
    } else if (allow || disallow) {
      for (const pattern of patternsOf(value)) rules.push(`${allow ?? 'Disallow'}: ${pattern}`);
      delays.push('Allow:');
    } else delays.push(`Crawl-delay: ${value}`);
  }
  // A last group without rules allows everything, but the parser knows a group only by its rules.
  if (isWhole) rules.push('Allow:');
  // For the parser, a Sitemap record does end a group.
  return [...delays, 'Sitemap:', ...rules].join('\n');
}
