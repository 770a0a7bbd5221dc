import { loadLinkedom } from './packages';
import type { PageDocument } from './types';

// linkedom builds the tree as the tags are written. Its `head`, `body` and `title` then look only where a browser
// would have put them, and are empty for any other page.

/** What is used of linkedom's nodes. The methods are those of an element or a document. */
interface TreeNode {
  readonly nodeType: number;
  readonly localName: string;
  readonly textContent: string;
  readonly parentNode: TreeNode | null;
  readonly childNodes: TreeNode[];
  readonly attributes: { name: string }[];
  readonly ownerSVGElement?: TreeNode | null;
  hasAttributes(): boolean;
  getAttributeNames(): string[];
  appendChild(node: TreeNode): void;
  before(node: TreeNode): void;
  remove(): void;
  querySelectorAll(selectors: string): TreeNode[];
}

interface Tree extends TreeNode {
  readonly head: TreeNode;
  createElement(name: string): TreeNode;
}

const ELEMENT = 1;
const TEXT = 3;
const DOCTYPE = 10;
const FRAME = ['html', 'head', 'body'];
const HEAD_CONTENT = /^(?:base|link|meta|noscript|script|style|template|title)$/;

/** Comments, white space and the doctype may stand anywhere. */
function isContent(node: TreeNode): boolean {
  return node.nodeType === ELEMENT || (node.nodeType === TEXT && /[^\t\n\f\r ]/.test(node.textContent));
}

function holdsOnly(parent: TreeNode, ...children: TreeNode[]): boolean {
  // linkedom's lists are of a subclass, on which the methods of arrays are slow.
  const content = [...parent.childNodes].filter(isContent);
  return content.length === children.length && content.every((node, index) => node === children[index]);
}

/** HTML lets a page leave out html, head and body, and browsers forgive content outside them. */
function supplyFrame(document: Tree, elements: TreeNode[]): void {
  const written = elements.filter(({ localName }) => FRAME.includes(localName));
  const [html, head, body] = FRAME.map(
    (name) => written.find(({ localName }) => localName === name) ?? document.createElement(name),
  );
  if (written.length === 3 && holdsOnly(document, html) && holdsOnly(html, head, body)) return;
  const inBody = new Set(body.childNodes);
  for (const element of written) {
    for (const child of element.childNodes) element.before(child);
    element.remove();
  }
  let parent = head;
  for (const node of document.childNodes) {
    if (node.nodeType === DOCTYPE) continue;
    if (inBody.has(node) || (isContent(node) && !HEAD_CONTENT.test(node.localName))) parent = body;
    parent.appendChild(node);
  }
  html.appendChild(head);
  html.appendChild(body);
  document.appendChild(html);
}

/** linkedom keeps the case of attribute names, which HTML ignores. */
function lowerAttributeNames(element: TreeNode): void {
  // `attributes` makes a proxy, which few elements need.
  if (!element.hasAttributes() || !/[A-Z]/.test(element.getAttributeNames().join())) return;
  for (const attribute of element.attributes) attribute.name = attribute.name.toLowerCase();
}

export function parseDocument(html: string): PageDocument {
  // `parseHTML` would also make a window, which keeps the whole page in memory until a full collection.
  const parser = new (loadLinkedom().DOMParser)();
  // linkedom takes three dots to mean an empty page.
  const document = parser.parseFromString(html === '...' ? '&#46;..' : html, 'text/html');
  const tree = document as unknown as Tree;
  const elements: TreeNode[] = [];
  for (const element of tree.querySelectorAll('*')) {
    const isSvg = element.localName === 'svg' || Boolean(element.ownerSVGElement);
    // SVG has names such as viewBox, but none on a link.
    if (!isSvg || element.localName === 'a') lowerAttributeNames(element);
    if (!isSvg) elements.push(element);
  }
  supplyFrame(tree, elements);
  const title = elements.find(({ localName }) => localName === 'title');
  if (title && title.parentNode !== tree.head && !document.head.querySelector('title'))
    tree.head.appendChild(title);
  return document;
}
