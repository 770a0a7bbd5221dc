export async function fileLength(_data: unknown): Promise<number | undefined> {
  return undefined;
}

export function fitReads(_data: unknown, _length: number): void {}
