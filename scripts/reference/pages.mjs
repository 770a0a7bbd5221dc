// Lays the declarations out as Markdown.
import { existsSync, readFileSync } from 'node:fs';
import { format } from 'oxfmt';
import { readDeclarations } from './declarations.mjs';
import { GUIDES, PAGES } from './topics.mjs';

const NOTICE =
  '<!-- `npm run reference` writes this page from the declarations. Edit their comments in src. -->';
const COMMENT_WIDTH = 104;
const FEW_MEMBERS = 12;

const quoted = (text) => `\`${text}\``;
const unique = (values) => [...new Set(values)];
const compare = (a, b) => (a < b ? -1 : Number(a > b));
const isExported = (item) => item.exportedAs.length > 0;
const isStatic = (name) => name === 'constructor' || name.startsWith('static ');
const isMain = (item) => item.exportedAs.some(({ entry }) => entry === 'rezo');

/** The text of each page, by its path. */
export async function referencePages() {
  const { entries, items } = readDeclarations();
  const pages = PAGES.map((page) => ({
    ...page,
    items: arrange(
      page,
      items.filter((item) => pageOf(item) === page),
    ),
  }))
    .filter((page) => page.items.length > 0)
    .sort((a, b) => a.order - b.order);
  shareMembers(pages.flatMap((page) => page.items));

  const style = JSON.parse(readFileSync('.oxfmtrc.json', 'utf8'));
  const drafts = [
    ['docs/reference/api.md', indexPage(entries, pages)],
    ...pages.map((page) => [`docs/reference/api/${page.file}.md`, topicPage(page)]),
  ];
  const formatted = new Map();
  for (const [path, blocks] of drafts) {
    const { code, errors } = await format(path, blocks.flat(Infinity).filter(Boolean).join('\n\n'), style);
    if (errors.length > 0) throw new Error(`${path} cannot be formatted: ${errors[0].message}`);
    formatted.set(path, code);
  }
  return formatted;
}

function pageOf({ name, source }) {
  const page = PAGES.find(({ sources }) => sources.test(source));
  if (!page) throw new Error(`Give ${name}, of src/${source}.ts, a page in scripts/reference/topics.mjs.`);
  return page;
}

function guideOf({ name, source }) {
  const path = GUIDES.filter(([sources]) => sources.test(source))
    .map(([sources, target]) => `${sources.exec(source)[0].replace(sources, target)}.md`)
    .find((candidate) => existsSync(`docs/${candidate}`));
  if (!path) throw new Error(`Give ${name}, of src/${source}.ts, a guide in scripts/reference/topics.mjs.`);
  return `[${/^# (.+)/m.exec(readFileSync(`docs/${path}`, 'utf8'))[1]}](../../${path})`;
}

/** Orders a page's items and gives each a heading. Those that would read the same become one. */
function arrange({ file, first = [] }, items) {
  const rank = (item) => (first.includes(item.name) ? first.indexOf(item.name) : first.length);
  const folder = (item) => item.source.split('/', 2).join('/');
  const sorted = items.toSorted(
    (a, b) =>
      isExported(b) - isExported(a) ||
      rank(a) - rank(b) ||
      (first.includes(a.name) && isMain(b) - isMain(a)) ||
      (isExported(a) && (compare(folder(a), folder(b)) || a.isType - b.isType)) ||
      compare(a.name.toLowerCase(), b.name.toLowerCase()) ||
      isMain(b) - isMain(a) ||
      compare(a.source, b.source),
  );

  const kept = new Map();
  const anchors = new Set();
  for (const item of sorted) {
    const text = JSON.stringify([item.code, item.head, item.comment, item.members.map(({ code }) => code)]);
    const twin = kept.get(text);
    if (twin) {
      twin.exportedAs.push(...item.exportedAs);
      item.link = twin.link;
      continue;
    }
    // Anchors ignore case, so `hooks` and `Hooks` need different headings.
    const kind = item.isType ? 'type' : item.head ? 'class' : 'value';
    const place = item.exportedAs[0]?.entry ?? item.source;
    const isTaken = [...kept.values()].some(({ name }) => name === item.name);
    item.heading = ['', ...(isTaken ? [] : [` (${kind})`]), ` in ${place}`]
      .map((suffix) => quoted(item.name) + suffix)
      .find((heading) => !anchors.has(anchorOf(heading)));
    anchors.add(anchorOf(item.heading));
    item.link = `${file}.md#${anchorOf(item.heading)}`;
    item.isFirst = rank(item) < first.length && !isTaken;
    kept.set(text, item);
  }
  return [...kept.values()];
}

function anchorOf(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
}

/** A type with many members links to those that another type already shows. */
function shareMembers(items) {
  const owners = new Map();
  const ordered = items.toSorted(
    (a, b) =>
      isExported(b) - isExported(a) ||
      b.isFirst - a.isFirst ||
      (a.isFirst ? 0 : a.members.length - b.members.length),
  );
  for (const item of ordered) {
    item.own = [];
    item.shared = new Map();
    for (const member of item.members) {
      const forms = owners.get(member.declaration ?? member) ?? new Map();
      owners.set(member.declaration ?? member, forms);
      const owner = forms.get(member.code);
      if (owner && item.members.length > FEW_MEMBERS)
        item.shared.set(owner, [...(item.shared.get(owner) ?? []), member.name]);
      else {
        forms.set(member.code, owner ?? item);
        item.own.push(member);
      }
    }
    // One link is enough where it leads on to the other.
    for (const [owner, names] of item.shared) {
      const leadsOn = (other) => names.every((name) => other.shared.get(owner)?.includes(name));
      const through = [...item.shared.keys()].find(leadsOn);
      if (!through) continue;
      item.shared.get(through).push(...names);
      item.shared.delete(owner);
    }
  }
}

function indexPage(entries, pages) {
  const order = ['rezo', 'rezo/core', 'rezo/features'];
  const rank = ({ name }) => (order.includes(name) ? order.indexOf(name) : order.length);
  const links = (exports) =>
    exports
      .toSorted(
        (a, b) => (b.name === 'default') - (a.name === 'default') || a.name.localeCompare(b.name, 'en'),
      )
      .map(({ name, item }) => `[${quoted(name)}](api/${item.link})`)
      .join(', ');
  const lists = ({ exports }) =>
    Object.entries({
      Values: exports.filter(({ item }) => !item.isType),
      Types: exports.filter(({ item }) => item.isType),
    }).map(([label, some]) => some.length > 0 && `${label}: ${links(some)}`);
  const table = (some) =>
    [
      '| Entry point | Exports |',
      '| - | - |',
      ...some.map(({ name, exports }) => `| ${quoted(name)} | ${links(exports)} |`),
    ].join('\n');
  const under = (folder) => entries.filter(({ name }) => name.startsWith(`rezo/${folder}/`));

  return [
    '# API',
    NOTICE,
    'These pages give the signature of every export and member. Defaults are in [Options](options.md), and sizes in [Limits](limits.md).',
    [
      '| Page | Starts with |',
      '| - | - |',
      ...pages.map(({ title, file, items }) => {
        const names = unique(items.filter(isExported).map(({ name }) => quoted(name)));
        return `| [${title}](api/${file}.md) | ${names.slice(0, 4).join(', ')} |`;
      }),
    ].join('\n'),
    'A function of `rezo/features` returns a `Feature`. Its type argument, such as `RetryTypes`, tells TypeScript which [options and members](../guides/features.md) the feature adds to a client.',
    'The rest of this page lists what each entry point exports.',
    entries
      .filter(({ name }) => name.split('/').length <= 2)
      .sort((a, b) => rank(a) - rank(b))
      .map((entry) => [`## ${quoted(entry.name)}`, lists(entry)]),
    '## Adapters',
    table(under('adapters')),
    "## axios's subpaths",
    table(under('unsafe')),
  ];
}

function topicPage({ title, note, items }) {
  const exported = items.filter(isExported);
  const others = items.filter((item) => !isExported(item));
  return [
    `# API: ${title}`,
    NOTICE,
    'The [API index](../api.md) lists the other pages and every entry point.',
    exported.map(({ heading, link }) => `[${heading}](${link.replace(/^[^#]*/, '')})`).join(' · '),
    note,
    exported.map((item) => [`## ${item.heading}`, item.comment, declarationOf(item), origin(item)]),
    others.length > 0 && [
      '## Supporting types',
      'Signatures name these types. You cannot import them, and their names may change.',
      others.map((item) => [`### ${item.heading}`, item.comment, declarationOf(item)]),
    ],
  ];
}

function origin(item) {
  const names = unique(item.exportedAs.map(({ name }) => name));
  const sentences = names
    .sort((a, b) => (b === item.name) - (a === item.name))
    .map((name) => {
      const entries = item.exportedAs.filter((other) => other.name === name).map(({ entry }) => entry);
      const list = unique(entries).sort().map(quoted).join(', ');
      if (name === 'default') return `The default export of ${list}.`;
      return `Exported ${name === item.name ? '' : `as ${quoted(name)} `}by ${list}.`;
    });
  return `${sentences.join(' ')} See ${guideOf(item)}.`;
}

function declarationOf({ code, head, members, own, shared }) {
  const body = own.map(({ comment, code: member }) => [...commentLines(comment), member].join('\n'));
  const gap = own.some(({ comment }) => comment) ? '\n\n' : '\n';
  const lines = [...code, ...(head ? [`${head} {`, body.join(gap), '}'] : [])];
  const has = new Set(members.map(({ name }) => name));
  return [
    ['```ts', ...lines, '```'].join('\n'),
    [...shared].map(([owner, names]) => {
      const link = `[${quoted(owner.name)}](${owner.link})`;
      const lacks = owner.members.map(({ name }) => name).filter((name) => !has.has(name) && !isStatic(name));
      if (lacks.length === 0) return `It also has the members of ${link}.`;
      return lacks.length < names.length
        ? `It also has the members of ${link}, except ${lacks.map(quoted).join(', ')}.`
        : `It also has these members of ${link}: ${names.map(quoted).join(', ')}.`;
    }),
  ];
}

function commentLines(comment = '') {
  const lines = comment.match(new RegExp(`\\S.{0,${COMMENT_WIDTH}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => `// ${line}`);
}
