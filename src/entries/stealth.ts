export * from '../addons/stealth/index';
export type { StealthProfile } from '../features/stealth/index';
