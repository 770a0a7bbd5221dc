import { bytesOf } from '../../runtime/kinds';

export const PlatformFormData = globalThis.FormData;

/** React Native's FormData is the one that is not standard. */
export function acceptsBlobs(form: unknown): boolean {
  return 'getParts' in (form as object);
}

export function copyBytes(bytes: ArrayBuffer | ArrayBufferView): Uint8Array {
  return bytesOf(bytes).slice();
}

export function toBase64IfBuffer(_value: unknown): undefined {
  return undefined;
}
