import { asBuffer } from '../../runtime/buffer';
import { RezoFormData } from './rezo-form-data';

/** The class of the forms that `postForm` and `toFormData` build. */
export const PlatformFormData = RezoFormData;

/** Whether a form that is not a standard FormData takes Blobs all the same. */
export function acceptsBlobs(form: unknown): boolean {
  return form instanceof RezoFormData;
}

/** Exactly these bytes, for a form that takes no Blob. A copy, since the caller may reuse its buffer. */
export function copyBytes(bytes: ArrayBuffer | ArrayBufferView): Uint8Array {
  return Buffer.from(asBuffer(bytes));
}

export function toBase64IfBuffer(value: unknown): string | undefined {
  return Buffer.isBuffer(value) ? value.toString('base64') : undefined;
}
