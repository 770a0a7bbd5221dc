// The layers that can make a request wait. They share most of their code, so they load together.

export { throughQueue } from '../queue/layer';
export { waitOutRateLimits } from './rate-limit-layer';
export { retry } from './retry-layer';
