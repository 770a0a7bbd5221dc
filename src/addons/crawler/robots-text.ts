// robots-parser compares a rule with a URL as plain text, and escapes only the rule. It also differs from RFC 9309
// on where a group ends and which crawlers it names. So we normalise both the rules and the URL first.

const RECORD = /^\s*(user-agent|allow|disallow|crawl-delay)\s*:([^#]*)/i;
/** An escape, or a character that `URL` and `encodeURI` do not both escape everywhere. */
const AMBIGUOUS = /%[\da-f]{2}|['[\\\]^`{|}]/gi;

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`;
}

function spellOneWay(text: string): string {
  return text.replace(AMBIGUOUS, (found) => {
    if (found.length === 1) return escapeCharacter(found);
    const character = String.fromCharCode(Number.parseInt(found.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : found;
  });
}

/** A rule can only name a literal `*` or `$` by its escape. */
export function comparableUrl(url: URL): string {
  return url.origin + spellOneWay(url.pathname + url.search).replace(/[*$]/g, escapeCharacter);
}

/** `isWhole` is false for the start of a longer file. */
export function comparableRules(text: string, isWhole: boolean): string {
  const lines = text.split(/[\r\n]/);
  // Half a rule would match more than the whole one.
  if (!isWhole) lines.pop();
  const records = lines.flatMap((line) => {
    const [, name, rest] = RECORD.exec(line) ?? [];
    // Any other record, such as Sitemap, must not end a group.
    if (!name) return [];
    const value = rest.trim();
    if (name.toLowerCase() === 'user-agent') return `${name}: ${/^[\w-]+/.exec(value)?.[0] ?? value}`;
    return `${name}: ${spellOneWay(value).replace(/\$(?!$)/g, escapeCharacter)}`;
  });
  // A last group without rules allows everything, but the parser knows a group only by its rules.
  if (isWhole) records.push('Allow:');
  return records.join('\n');
}
