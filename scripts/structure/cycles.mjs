import { posix } from 'node:path';

const MAX_IMPORTS_NAMED = 5;

/** Each folder stands alone, so a parent and its child can form a cycle. */
const foldersOf = ({ file, target }) => [posix.dirname(file), posix.dirname(target)];

/** The two sibling subtrees that an import runs between, if it does. */
function subtreesOf(anImport) {
  const [from, to] = foldersOf(anImport).map((folder) => folder.split('/'));
  const fork = from.findIndex((name, depth) => name !== to[depth]);
  if (fork === -1 || fork === to.length) return [];
  return [from, to].map((names) => `${names.slice(0, fork + 1).join('/')}/**`);
}

/** One edge for each pair of nodes, the one with the fewest imports first. */
function edgesOf(imports, endsOf) {
  const edges = new Map();
  for (const each of imports) {
    const [from, to] = endsOf(each);
    if (from === to) continue;
    const key = `${from}\n${to}`;
    if (!edges.has(key)) edges.set(key, { from, to, imports: [] });
    edges.get(key).imports.push(each);
  }
  return new Set([...edges.values()].sort((a, b) => a.imports.length - b.imports.length));
}

/** The shortest cycle that starts with `first`, as a list of edges. */
function cycleThrough(first, edges) {
  const paths = new Map([[first.to, [first]]]);
  for (const [node, path] of paths) {
    if (node === first.from) return path;
    for (const edge of edges)
      if (edge.from === node && !paths.has(edge.to)) paths.set(edge.to, [...path, edge]);
  }
}

/**
 * A tangle holds far too many cycles to list. So each cycle that is found loses its thinnest edge, which is
 * the likely mistake, until none is left. Pairs go first, because they are the easiest to read.
 */
function findCycles(edges) {
  const cycles = [];
  for (const maxLength of [2, Infinity]) {
    for (const edge of edges) {
      const cycle = cycleThrough(edge, edges);
      if (!cycle || cycle.length > maxLength) continue;
      cycles.push(cycle);
      edges.delete(edge);
    }
  }
  return cycles;
}

function describeEdge({ from, to, imports }) {
  const named = imports
    .slice(0, MAX_IMPORTS_NAMED)
    .map(({ file, line, target }) => `${file}:${line} imports ${target}`);
  if (imports.length > named.length) named.push(`and ${imports.length - named.length} more`);
  return `${from} -> ${to}: ${named.join(', ')}.`;
}

export function cycleProblems({ imports }) {
  const resolved = imports.filter(({ target }) => target);
  const ofFolders = findCycles(edgesOf(resolved, foldersOf));
  const blamed = new Set(ofFolders.flatMap(([thinnest]) => thinnest.imports));
  const ofSubtrees = findCycles(
    edgesOf(
      resolved.filter((each) => !blamed.has(each)),
      subtreesOf,
    ),
  );
  return [...ofFolders, ...ofSubtrees].map((cycle) => {
    const [{ file, line }] = cycle[0].imports;
    return { file, line, message: `Folders form a cycle. ${cycle.map(describeEdge).join(' ')}` };
  });
}
