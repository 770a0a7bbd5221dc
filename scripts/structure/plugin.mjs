// An oxlint plugin that enforces the layout of src. Type imports count, and so do the files of both builds.
import { statSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { cycleProblems } from './cycles.mjs';
import { layerProblems } from './layers.mjs';
import { isSource, readSources } from './sources.mjs';

const MAX_FILES = 20;

function sizeProblems({ files }) {
  const folders = new Map();
  for (const file of files) {
    const folder = posix.dirname(file);
    folders.set(folder, [...(folders.get(folder) ?? []), file]);
  }
  return [...folders]
    .filter(([, inside]) => inside.length > MAX_FILES)
    .map(([folder, inside]) => ({
      file: inside.find(isSource),
      message: `${folder} holds ${inside.length} files. Split a folder of more than ${MAX_FILES}.`,
    }));
}

function importCallProblems({ importCalls }) {
  const message = 'import() makes a lazy chunk, which breaks browser builds. Load late with require().';
  return importCalls.map((place) => ({ ...place, message }));
}

let tree;

/** oxlint shows a rule one file at a time, so the whole tree is read once, and again when an editor saves a file. */
function treeFor(root, path) {
  const changed = statSync(path, { throwIfNoEntry: false })?.ctimeMs;
  if (tree?.root !== root || (changed > tree.readAt && changed <= Date.now()))
    tree = { root, readAt: Date.now(), sources: readSources(root), problems: new Map() };
  return tree;
}

const rule = (findProblems) => ({
  create: (context) => ({
    Program() {
      const root = join(context.cwd, 'src');
      const path = relative(root, context.filename).replaceAll(sep, '/');
      if (path.startsWith('../')) return;
      const { sources, problems } = treeFor(root, context.filename);
      if (!problems.has(findProblems)) problems.set(findProblems, findProblems(sources));
      for (const { file, line = 1, message } of problems.get(findProblems)) {
        // An editor's unsaved text may be shorter than the file.
        if (file === path)
          context.report({
            message,
            loc: { line: Math.min(line, context.sourceCode.lines.length), column: 0 },
          });
      }
    },
  }),
});

export default {
  meta: { name: 'structure' },
  rules: {
    layers: rule(layerProblems),
    'no-folder-cycle': rule(cycleProblems),
    'max-files': rule(sizeProblems),
    'no-import-call': rule(importCallProblems),
  },
};
