import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const sourceIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(`${folder}/${file}`, 'utf8'))
    .join('\n');

function missingFrom(page, names) {
  const text = readFileSync(page, 'utf8');
  expect(names.length).toBeGreaterThan(20);
  return [...new Set(names)].filter((name) => !text.includes(`\`${name}\``));
}

test('every error code of ours is in the list of codes', () => {
  const codes = [...sourceIn('src').matchAll(/(?:Error\([^;]*?|readonly \w+ = )'(ERR_[A-Z\d_]+)'/g)];
  expect(
    missingFrom(
      'docs/errors.md',
      codes.map(([, code]) => code),
    ),
  ).toEqual([]);
});

test('every option is in the list of options', () => {
  const groups = /interface AxiosRequestConfig<[^>]*>\s+extends([^{]*)/.exec(
    readFileSync('src/core/types/config.ts', 'utf8'),
  )[1];
  const source = sourceIn('src');
  const options = [...groups.match(/\w+Options/g), 'AxiosRequestConfig', 'RezoDefaultOptions'].flatMap(
    (group) => {
      const body = new RegExp(`interface ${group}\\b[^{]*\\{(.*?)\\n\\}`, 's').exec(source)[1];
      return [...body.matchAll(/^ {2}(\w+)\?:/gm)].map(([, name]) => name);
    },
  );
  expect(missingFrom('docs/options.md', options)).toEqual([]);
});
