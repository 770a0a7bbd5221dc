import { describe, expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { codeBlocks, pages } from './markdown';
import { runExample } from './run-example';

/** These need a program besides Node, so the integration tests of the same names run their examples. */
const RUN_ELSEWHERE = ['docs/guides/redis.md', 'docs/guides/curl.md'];

const FILES: Record<string, Record<string, string>> = {
  'docs/guides/tls.md': {
    'company-ca.pem': certificates.ca,
    'client.pem': certificates.cert,
    'client.key': certificates.key,
  },
};

for (const [page, markdown] of Object.entries(pages)) {
  if (RUN_ELSEWHERE.includes(page)) continue;
  for (const language of ['js', 'ts'] as const)
    for (const { line, source } of codeBlocks(markdown, language))
      test(`the example at ${page}:${line} does what it says`, () =>
        runExample(source, { language, files: FILES[page] }));
}

describe('the example runner', () => {
  test('finds the blocks of one language, and no others', () => {
    const markdown = ['```sh', 'ls', '```', '- Then:', '  ```js', '  go();', '  ```', '```json', '1', '```'];

    expect(codeBlocks(markdown.join('\n'))).toEqual([{ line: 5, source: '  go();\n' }]);
    expect(codeBlocks(markdown.join('\n'), 'ts')).toEqual([]);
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
