import { isFormData, isObject, isPlainObject, kindOf } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import type { FormSerializerOptions, GenericFormData, GenericHTMLFormElement } from '../types/forms';
import { appendFields, checkDepth, MAX_DEPTH } from './fields';
import { PlatformFormData, toBase64IfBuffer } from './form-data';

type Branch = Record<string, unknown>;

/** Appends the fields of an object to a form: the one given, or a new one. */
export function toFormData(
  source: object,
  form?: GenericFormData | null,
  options?: FormSerializerOptions,
): GenericFormData {
  const target = form || new PlatformFormData();
  appendFields(source, target, options);
  return target;
}

/** An `application/x-www-form-urlencoded` body. Buffers are written in base64. */
export function toUrlEncoded(source: object, options?: FormSerializerOptions): string {
  const fields = new URLSearchParams();
  appendFields(source, fields, {
    visitor(value, key, path, helpers) {
      const base64 = toBase64IfBuffer(value);
      if (base64 === undefined) return helpers.defaultVisitor.call(this, value, key, path, helpers);
      fields.append(String(key), base64);
      return false;
    },
    ...options,
  });
  return fields.toString();
}

/** `a[b].c[]` gives `a`, `b`, `c` and an empty key, which means the next index. */
function parseFieldName(name: string): string[] {
  const keys: string[] = [];
  for (const [key] of name.matchAll(/\[\]|[^.[\]]+/g)) {
    checkDepth('FormData field', keys.length, MAX_DEPTH);
    keys.push(key === '[]' ? '' : key);
  }
  return keys.length > 0 ? keys : [name];
}

/** An array with gaps becomes an object, so that `a[999999]` cannot blow up into a million nulls. */
function withoutGaps(value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const keys = Object.keys(value);
  const isDense = keys.length === value.length && keys.every((key, index) => key === String(index));
  return isDense ? value : { ...value };
}

function removeGaps(branch: Branch): Branch {
  for (const key of Object.keys(branch)) {
    const member = (branch[key] = withoutGaps(branch[key]));
    if (Array.isArray(member) || isPlainObject(member)) removeGaps(member as Branch);
  }
  return branch;
}

/** `indexed` collects the branches written to by key: only those can have gaps. */
function insert(root: Branch, keys: string[], value: unknown, indexed: Set<unknown>): void {
  let branch = root;
  for (const [position, given] of keys.entries()) {
    if (given === '__proto__') return;
    if (given) indexed.add(branch);
    const key = !given && Array.isArray(branch) ? String(branch.length) : given;
    let member = hasOwn(branch, key) ? branch[key] : undefined;

    if (position < keys.length - 1) {
      if (!isObject(member)) member = [];
      // A branch is an array until it gets a key that is not a number.
      if (Array.isArray(member) && !Number.isFinite(Number(keys[position + 1]))) member = { ...member };
      branch = branch[key] = member as Branch;
    } else if (member === undefined) {
      branch[key] = value;
    } else {
      if (indexed.delete(member)) member = withoutGaps(member);
      if (Array.isArray(member)) member.push(value);
      else branch[key] = [member, value];
    }
  }
}

/** Turns a form into a nested object, by its field names. Returns null if the form cannot be read. */
export function formToJSON(form: GenericFormData | GenericHTMLFormElement): object {
  const fields = kindOf(form) === 'HTMLFormElement' ? new FormData(form as HTMLFormElement) : form;
  // axios's types hide this null, and programs written for it do not check.
  if (!isFormData(fields) || !('entries' in fields)) return null as unknown as object;
  const root: Branch = {};
  const indexed = new Set<unknown>();
  for (const [name, value] of (fields as FormData).entries()) {
    insert(root, parseFieldName(name), value, indexed);
  }
  return removeGaps(root);
}
