export type Encoding = 'hex' | 'base64' | 'base64url';

export interface Hash {
  update(chunk: Uint8Array): unknown;
  digest(encoding: Encoding): string | Promise<string>;
}
