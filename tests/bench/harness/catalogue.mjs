import { readdirSync } from 'node:fs';

/** The names of the files in `benchmarks`, `contenders`, `jobs` or `workloads`. Adding a file is all it takes to add one. */
export function namesIn(folder) {
  return readdirSync(new URL(`../${folder}`, import.meta.url))
    .filter((file) => file.endsWith('.mjs'))
    .map((file) => file.slice(0, -'.mjs'.length));
}

export function load(folder, name) {
  const names = namesIn(folder);
  if (!names.includes(name)) throw new Error(`"${name}" is not among the ${folder}: ${names.join(', ')}`);
  return import(`../${folder}/${name}.mjs`);
}
