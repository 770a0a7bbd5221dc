// Runs the builds of rolldown.config.mts one after another. Rolldown's own command would list every file.
import { rmSync } from 'node:fs';
import { rolldown } from 'rolldown';
import { loadConfig } from 'rolldown/config';

const builds = await loadConfig('rolldown.config.mts');
rmSync('dist', { recursive: true, force: true });
for (const { output, ...input } of builds) {
  // A warning about slow plugins would only tell of a busy machine.
  const bundle = await rolldown({ ...input, checks: { pluginTimings: false } });
  for (const options of [output].flat()) await bundle.write(options);
  await bundle.close();
}
