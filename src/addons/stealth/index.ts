export { chrome } from './chrome';
export { firefox } from './firefox';
export { safari } from './safari';
