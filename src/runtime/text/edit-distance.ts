/** Longer texts are compared by their starts, since the work grows with the square of the length. */
const LONGEST = 300;

/** How many characters must be added, removed or changed to turn one text into the other. */
export function editDistance(first: string, second: string): number {
  const [from, to] = [first.slice(0, LONGEST), second.slice(0, LONGEST)];
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i += 1) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j += 1)
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (from[i] === to[j] ? 0 : 1)));
    row = next;
  }
  return row[to.length];
}
