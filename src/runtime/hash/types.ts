export interface Hash {
  update(chunk: Uint8Array): unknown;
  digest(encoding: 'hex' | 'base64' | 'base64url'): string | Promise<string>;
}
