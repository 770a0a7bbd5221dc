// `npm run reference` renders the built declarations, so it shows what an editor shows.
export default {
  entryPoints: ['dist/types/entries/**/*.d.mts'],
  tsconfig: 'scripts/tsconfig.reference.json',
  out: 'reference',
  readme: 'none',
  disableSources: true,
  // Many options and members are declared in types that no entry point exports by name.
  plugin: ['typedoc-plugin-missing-exports'],
  excludeExternals: true,
  skipErrorChecking: true,
};
