const BASE = ['runtime', 'core', 'net'];
const INNER = [...BASE, 'transports', 'features'];

/** What each top-level folder may import beside itself: any file of some folders, and only index.ts files of others. */
const TABLE = new Map([
  ['runtime', { anyFile: [] }],
  ['core', { anyFile: ['runtime'] }],
  ['net', { anyFile: ['runtime', 'core'] }],
  ['transports', { anyFile: BASE }],
  ['features', { anyFile: ['runtime', 'net'], indexOnly: ['core'] }],
  ['presets', { anyFile: INNER }],
  ['addons', { anyFile: ['presets'], indexOnly: INNER }],
  ['entries', { anyFile: ['presets'], indexOnly: [...INNER, 'addons'] }],
]);

/** `index.browser.ts` takes the place of `index.ts` in browser builds. */
const isIndex = (name) => /^index(\.browser)?\.ts$/.test(name);

/** Why `file` may not import `target`, or `undefined` if it may. */
function breach(file, target, isAugmentation) {
  const from = file.split('/');
  const to = target.split('/');
  if (from[0] === 'features' && to[0] === 'features') {
    if (from[1] === to[1] || (to.length === 3 && isIndex(to[2]))) return;
    return 'a feature reaches another only through the index.ts of that feature';
  }
  const { anyFile, indexOnly = [] } = TABLE.get(from[0]);
  if (from[0] === to[0] || anyFile.includes(to[0])) return;
  if (!indexOnly.includes(to[0])) return `${from[0]} may not import ${to[0]}`;
  // An interface can be extended only in the module that declares it.
  if (!isIndex(to.at(-1)) && !isAugmentation) return `${from[0]} may import only index.ts files of ${to[0]}`;
}

export function layerProblems({ files, imports }) {
  const isPlaced = (file) => TABLE.has(file.split('/')[0]);
  const folders = [...TABLE.keys()].join(', ');
  const problems = files
    .filter((file) => !isPlaced(file))
    .map((file) => ({ file, message: `${file} is outside the top-level folders: ${folders}.` }));
  for (const { file, line, specifier, target, isAugmentation } of imports.filter(({ file }) =>
    isPlaced(file),
  )) {
    const reason = target ? breach(file, target, isAugmentation) : 'it is not a file in src';
    if (reason) problems.push({ file, line, message: `Cannot import ${target ?? specifier}: ${reason}.` });
  }
  return problems;
}
