import type { RezoError } from '../../core/errors/rezo-error';
import type { Hooks } from './types';

/** Calls hooks that only listen, one after another. */
export async function announce<Arguments extends unknown[]>(
  hooks: ((...values: Arguments) => unknown)[] | undefined,
  ...values: Arguments
): Promise<void> {
  for (const hook of hooks ?? []) await hook(...values);
}

export async function failThroughHooks(
  hooks: NonNullable<Hooks['beforeError']>,
  first: unknown,
): Promise<never> {
  let error = first;
  for (const hook of hooks) {
    const other = await hook(error as RezoError);
    if (other instanceof Error) error = other;
  }
  throw error;
}
