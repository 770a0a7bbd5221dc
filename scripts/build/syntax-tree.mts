// Reading and editing a built module through its syntax tree.

/** An ESTree node. */
export interface Node {
  type: string;
  start: number;
  end: number;
  // oxlint-disable-next-line no-explicit-any -- each type of node has its own fields
  [field: string]: any;
}

export type Edit = [start: number, end: number, text: string];

/** The node and all below it, but for what lies inside a node that `enters` refuses. */
export function nodesIn(root: object, enters = (_node: Node): boolean => true): Node[] {
  const nodes = [root as Node];
  for (const node of nodes) {
    if (node !== root && !enters(node)) continue;
    for (const child of Object.values(node).flat()) if (child?.type) nodes.push(child);
  }
  return nodes;
}

/** The edits must not overlap. */
export function applyEdits(code: string, edits: Edit[]): string {
  return edits
    .toSorted(([left, leftEnd], [right, rightEnd]) => right - left || rightEnd - leftEnd)
    .reduce((rest, [start, end, text]) => rest.slice(0, start) + text + rest.slice(end), code);
}

/** The name of the property that this node reads, writes or declares, if it is written as an identifier. */
export function propertyNameOf(node: Node): Node | undefined {
  const name = node.type === 'MemberExpression' ? node.property : node.key;
  return !node.computed && name?.type === 'Identifier' ? name : undefined;
}
