import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { lazyPackage } from '../../runtime/lazy-package';

type Pac = typeof import('./pac');

const NOT_BUNDLED = "This bundle cannot run PAC scripts. Add this to the program: import 'rezo/pac'";

let included: Pac | undefined;

/** The interpreter is a megabyte, so the build hides this `require` from bundlers. */
const loadInstalled = lazyPackage<Pac>(() => {
  try {
    return require('./pac');
  } catch (cause) {
    throw causedBy(new RezoError(NOT_BUNDLED, 'ERR_NOT_SUPPORT'), cause);
  }
});

/** `rezo/pac` hands over the copy that a bundler can see. */
export function usePac(pac: Pac): void {
  included = pac;
}

export function loadPac(): Pac {
  return included ?? loadInstalled();
}
