// `npm run reference` renders the built declarations, so it shows what an editor shows.
import { Converter, ReflectionKind } from 'typedoc';

/** Names each entry point as a program imports it. */
function importPaths({ converter }) {
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const entry of project.getChildrenByKind(ReflectionKind.Module))
      entry.name = entry.name === 'index' ? 'rezo' : `rezo/${entry.name.replace(/^unsafe\/.*/, '$&.js')}`;
  });
}

export default {
  entryPoints: ['dist/types/entries/**/*.d.mts'],
  tsconfig: 'scripts/reference/tsconfig.json',
  readme: 'scripts/reference/home.md',
  out: 'reference',
  // Many options and members are declared in types that no entry point exports by name.
  plugin: ['typedoc-plugin-missing-exports', importPaths],
  excludeExternals: true,
  disableSources: true,
  skipErrorChecking: true,
  treatWarningsAsErrors: true,
};
