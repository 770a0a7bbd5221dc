/** XMLHttpRequest and fetch undo the codings they know, so whatever is left stays on the body. */
export function decompress(): undefined {
  return undefined;
}
