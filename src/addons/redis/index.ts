export { redisCache } from './cache';
export { redisFrontier } from './frontier';
export { redisJar } from './jar';
export { redisQueue } from './queue';
