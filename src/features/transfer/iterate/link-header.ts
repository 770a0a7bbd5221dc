/** Each pattern starts where the last one stopped and never backtracks far, so parsing takes linear time. */
const TARGET = /[\s,]*<([^>]*)>?/y;
const PARAMETER = /\s*(?:;\s*([^\s=;,]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;,]*)))?)?/y;
const REST_OF_LINK = /[^,]*,?/y;

/** The target of the first link with this relation (RFC 8288), as it is written. */
export function findLink(header: string, relation: string): string | undefined {
  let position = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const match = pattern.exec(header);
    if (match) position = pattern.lastIndex;
    return match;
  };
  while (position < header.length) {
    take(/[\s,]*/y);
    const target = take(TARGET)?.[1];
    const parameters = new Map<string, string>();
    for (let match = take(PARAMETER); match?.[1] !== undefined; match = take(PARAMETER)) {
      const name = match[1].toLowerCase();
      if (!parameters.has(name)) parameters.set(name, match[2]?.replace(/\\(.)/g, '$1') ?? match[3] ?? '');
    }
    const relations = parameters.get('rel')?.toLowerCase().split(/\s+/);
    // A link with an anchor is about some other resource.
    if (target !== undefined && relations?.includes(relation) && !parameters.get('anchor')) return target;
    take(REST_OF_LINK);
  }
  return undefined;
}
