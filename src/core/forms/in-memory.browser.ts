/** Browsers have no `form-data` package. */
export function isInMemoryForm(_data: object): boolean {
  return false;
}

export function joinForm(_data: object): Uint8Array {
  return new Uint8Array();
}
