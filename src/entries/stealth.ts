export type { StealthProfile } from '../config/options/stealth';
export { chrome } from '../stealth/chrome';
export { firefox } from '../stealth/firefox';
export { safari } from '../stealth/safari';
