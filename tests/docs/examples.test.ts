import { describe, expect, test } from 'vitest';
import { codeBlocks } from './markdown';
import { runExample } from './run-example';

const pages = import.meta.glob<string>(['../../README.md', '../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default',
});

for (const [path, markdown] of Object.entries(pages)) {
  for (const { line, source } of codeBlocks(markdown)) {
    test(`the example at ${path.replace('../../', '')}:${line} does what it says`, () => runExample(source));
  }
}

describe('the example runner', () => {
  test('finds js blocks, and no others', () => {
    const markdown = ['```sh', 'ls', '```', '- Then:', '  ```js', '  go();', '  ```', '```json', '1', '```'];

    expect(codeBlocks(markdown.join('\n'))).toEqual([{ line: 5, source: '  go();\n' }]);
  });

  test.each([
    ['prints something else', 'console.log(1 + 1); // => 3', 'what the example printed'],
    ['never reaches a stated output', 'if (false) console.log(1); // => 1', 'what the example printed'],
    ['states an output that cannot be checked', '1 + 1; // => 2', 'belongs on the line'],
    ['throws', `throw new Error('broken');`, 'broken'],
  ])('fails an example that %s', async (_fault, source, message) => {
    await expect(runExample(source)).rejects.toThrow(message);
  });
});
