export { outgrowsDefaultDispatcher, withBareAgents } from './default-dispatcher';
export { HopDispatcher } from './hop-dispatcher';
