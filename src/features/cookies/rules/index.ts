// For cookie stores outside this folder.
export { coversPath, expiryOf } from './matching';
export type { StoreCallback } from './types';
