/** @internal */
export { type ConnectionProfile } from './connection/settings';
/** @internal */
export { acceptEncoding } from './decode/decompress';
