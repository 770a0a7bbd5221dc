import { isArrayBuffer } from '../../runtime/kinds';

/** The runtime's own FormData, which here also takes bytes, and a file's name and type as options. */
export class RezoFormData extends (globalThis.FormData ?? Object) {
  override append(
    name: string,
    value: unknown,
    file?: string | { filename?: string; contentType?: string },
  ): void {
    const { filename, contentType: type } = typeof file === 'string' ? { filename: file } : { ...file };
    const isBytes = isArrayBuffer(value) || ArrayBuffer.isView(value);
    if (!isBytes && !filename && !type) return super.append(name, value as string);
    const blob = value as File;
    // React Native's `{ uri }` stands for a file, and has its name and type in it.
    if (blob && 'uri' in Object(blob)) return super.append(name, blob);
    super.append(name, new Blob([blob], { type: type ?? blob.type }), filename ?? blob.name ?? 'blob');
  }
}
