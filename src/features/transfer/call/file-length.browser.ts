export async function fileLength(_data: unknown): Promise<number | undefined> {
  return undefined;
}
