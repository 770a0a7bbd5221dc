import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type * as Rolldown from 'rolldown';

/** A compiled enum spells each name twice. The source stays an enum, because programs use it as a type. */
export const compactStatusCodes: Rolldown.Plugin = {
  name: 'compact-status-codes',
  load(id) {
    if (basename(id) !== 'status-codes.ts') return null;
    const members = [...readFileSync(id, 'utf8').matchAll(/^ +(\w+) = (\d+),$/gm)];
    const words = members.map(([, name, code], index) =>
      Number(code) === Number(members[index - 1]?.[2]) + 1 ? name : `${code} ${name}`,
    );
    return `/** Each name has the code after the last, unless a number comes before it. */
      function readCodes(words) {
        const codes = {};
        let code;
        for (const word of words.split(' ')) {
          if (+word) code = +word;
          else codes[codes[word] = code++] = word;
        }
        return codes;
      }
      export const HttpStatusCode = /* @__PURE__ */ readCodes('${words.join(' ')}');`;
  },
};
