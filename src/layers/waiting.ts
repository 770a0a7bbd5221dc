// The layers that can make a request wait. They share most of their code, so they load together.

export { throughQueue } from './queue';
export { waitOutRateLimits } from './rate-limit';
export { retry } from './retry';
