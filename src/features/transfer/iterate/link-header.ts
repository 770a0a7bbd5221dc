import { endOfItem, readParameters } from '../../../core/index';

/** A target may hold commas and quotes, so it is taken before the parameters are read. */
const TARGET = /(?:\s*<([^>]*)>?)?/y;

/** The target of the first link with this relation (RFC 8288), as it is written. */
export function findLink(header: string, relation: string): string | undefined {
  for (let end = -1; end < header.length;) {
    TARGET.lastIndex = end + 1;
    const [, target] = TARGET.exec(header)!;
    end = endOfItem(header, TARGET.lastIndex, ',');
    // Of two parameters with one name, the first counts.
    const parameters = new Map(readParameters(header.slice(TARGET.lastIndex, end), ';').reverse());
    const relations = parameters.get('rel')?.toLowerCase().split(/\s+/);
    // A link with an anchor is about some other resource.
    if (target !== undefined && relations?.includes(relation) && !parameters.get('anchor')) return target;
  }
  return undefined;
}
