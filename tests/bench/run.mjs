// `npm run bench -- [name] [options]` runs benchmarks/<name>.mjs, whose default export takes the options.
import { availableParallelism, cpus } from 'node:os';
import { load } from './harness/catalogue.mjs';

// Every benchmark talks to its own loopback server, never to a proxy.
for (const name of Object.keys(process.env)) {
  if (/_proxy$/i.test(name)) delete process.env[name];
}

const args = process.argv.slice(2);
const name = args.length > 0 && !args[0].startsWith('-') ? args.shift() : 'compare';
const benchmark = await load('benchmarks', name);

// A benchmark whose contenders may run on another Node names that one itself.
if (!benchmark.namesItsRuntime)
  console.log(`Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}`);
await benchmark.default(args);
