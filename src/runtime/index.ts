/** @internal */
export { loadCrypto, loadTls } from './builtins';
/** @internal */
export { isPending } from './awaitable';
/** @internal */
export { steadyNow, timerReached } from './clock';
/** @internal */
export { ignore } from './ignore';
/** @internal */
export { kindOf, isObject, listOf } from './kinds';
/** @internal */
export { lazyPackage } from './lazy-package';
/** @internal */
export { memoized } from './bounded-map';
/** @internal */
export { LightSignal } from './light/signal';
/** @internal */
export { TransientMap } from './light/transient-map';
/** @internal */
export { amend, bare, define } from './properties';
/** @internal */
export { LONGEST_TIMER } from './timers';
/** @internal */
export { loadToughCookie, siteOf } from './tough-cookie';
/** @internal */
export { within } from './timers';
/** @internal */
export { nextTurn } from './turns';
