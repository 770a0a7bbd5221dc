export { givenDispatcher, shouldBypassUndici, withBareAgents } from './default-dispatcher';
export { HopDispatcher } from './hop-dispatcher';
export { sendInPlaceOfFetch } from './runtime-fetch';
