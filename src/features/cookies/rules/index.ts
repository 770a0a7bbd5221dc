// What a cookie store of another folder needs.
export { coversPath, expiryOf } from './matching';
export type { StoreCallback } from './types';
