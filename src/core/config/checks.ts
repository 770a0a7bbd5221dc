import type { Check, Checks } from '../../runtime/rules/checks';
import { isObject } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import { badOption, unknownOption } from '../errors/failures';
import type { RequestConfig } from '../types/config';

export * from '../../runtime/rules/checks';

/**
 * Throws `ERR_BAD_OPTION_VALUE` for a value that fails the check. The message names the option, and never shows a
 * string or an object, which may be a credential. The error holds `config`, if one is given.
 */
export function checkOption(name: string, value: unknown, check: Check, config?: RequestConfig): void {
  if (value == null) return;
  if (!check.accepts(value as never)) throw badOption(name, check.takes, value, config);
  const { fields } = check;
  if (!fields || !isObject(value)) return;
  for (const key of Object.keys(value)) {
    const field = hasOwn(fields, key) ? fields[key] : undefined;
    // axios names a flag of `transitional` without its group.
    if (!field && check.isClosed)
      throw unknownOption(name === 'transitional' ? key : `${name}.${key}`, config);
    // The name is built only where it may be needed, since this runs for every request.
    if (field && (field.fields || !field.accepts(value[key] as never)))
      checkOption(`${name}.${key}`, value[key], field, config);
  }
}

/** Checks each of the `options` that `checks` has an entry for. */
export function checkOptions(options: object, checks: Checks, config?: RequestConfig): void {
  for (const name of Object.keys(checks)) checkOption(name, options[name as never], checks[name], config);
}
