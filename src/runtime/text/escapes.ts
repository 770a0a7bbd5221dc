/** Decodes once. A malformed escape passes through. */
export function decodeEscapes(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}
