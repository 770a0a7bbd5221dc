/** Browsers have no `form-data` package. */
export function isInMemoryForm(_data: object): boolean {
  return false;
}

export function piecesOfForm(_data: object): Uint8Array[] {
  return [];
}
