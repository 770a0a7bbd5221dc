import type NodeFormData from 'form-data';
import type { ReadStream } from 'node:fs';
import { asBuffer } from '../../runtime/buffer';
import { isArrayBuffer, isBlob, isNodeStream, isObject } from '../../runtime/kinds';
import { lazyPackage } from '../../runtime/lazy-package';
import { bare, hasOwn } from '../../runtime/properties';
import { type Chunks, isAsyncIterable } from '../../runtime/streams/chunks';
import { blobChunks } from './blob';
import { normalizeLineBreaks } from './multipart';
import type { NodeFormClass, PartOptions } from './node-form-types';
import { fallbackName, measureFile, streamWhenRead, toPart } from './stream-parts';

type FormOptions = ConstructorParameters<typeof NodeFormData>[0];

const loadFormData = lazyPackage<typeof NodeFormData>(() => require('form-data'));

const MANY_PARTS = 10_000;
/** A form holds what another reader takes from a shared stream before that part's turn. */
const MOST_HELD_BYTES: number = 16 * 1024 * 1024;

/** Stands in for the `form-data` class, which joins the prototype chain when the first form is made. */
function DeferredFormData(this: NodeFormData, options?: FormOptions): void {
  const base = loadFormData();
  Object.setPrototypeOf(DeferredFormData.prototype, base.prototype);
  // It is a plain function. With `Reflect.construct`, V8 would give each form a shape of its own, which is slow.
  Reflect.apply(base, this, [bare({ maxDataSize: MOST_HELD_BYTES, ...options })]);
}

/** A form of the `form-data` package that also takes Blobs, web streams, async iterables, any kind of bytes, and booleans. */
export class RezoFormData extends (DeferredFormData as unknown as NodeFormClass) {
  /** Adds a field or a file. */
  override append(name: string, value: unknown, filenameOrOptions?: string | PartOptions): void {
    const field = normalizeLineBreaks(String(name));
    const options: PartOptions = bare(
      typeof filenameOrOptions === 'string' ? { filename: filenameOrOptions } : { ...filenameOrOptions },
    );
    const isStream = isObject(value) && (isAsyncIterable(value) || isNodeStream(value));
    if (!isBlob(value) && !isStream) return super.append(field, toFieldValue(value), options);

    if (!isBlob(value)) {
      const filename = options.filename || fallbackName(value as object);
      return super.append(field, toPart(value as object), Object.assign(options, { filename }));
    }
    super.append(
      field,
      streamWhenRead(() => blobChunks(value.size, () => value.stream() as Chunks)),
      Object.assign(options, {
        filename: options.filename || (value as File).name || 'blob',
        contentType: options.contentType || value.type,
        // form-data takes the number 0 for an unknown length.
        knownLength: value.size || '0',
      }),
    );
  }

  /** form-data misjudges a file stream that has no path, an encoding, or a range past the file's end. */
  _lengthRetriever(part: object, done: (error: unknown, length?: number) => void): void {
    if (!hasOwn(part, 'fd')) return Reflect.get(loadFormData().prototype, '_lengthRetriever')(part, done);
    measureFile(part as ReadStream).then(
      (length) => (length >= 0 ? done(null, length) : done('Unknown stream')),
      done,
    );
  }

  // form-data takes its parts with `shift`, which moves all the rest once there are many thousands.
  /** Starts the flow of the form's bytes. */
  override resume(): this {
    const parts = (this as { _streams?: unknown[] })._streams;
    if (parts && parts.length > MANY_PARTS && !hasOwn(parts, 'shift'))
      Object.assign(parts.reverse(), { shift: parts.pop, push: parts.unshift });
    return super.resume();
  }
}

function toFieldValue(value: unknown): unknown {
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  return isArrayBuffer(value) || ArrayBuffer.isView(value) ? asBuffer(value) : value;
}
