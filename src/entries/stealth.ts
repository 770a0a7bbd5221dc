export type { StealthProfile } from '../features/stealth/types';
export { chrome } from '../addons/stealth/chrome';
export { firefox } from '../addons/stealth/firefox';
export { safari } from '../addons/stealth/safari';
