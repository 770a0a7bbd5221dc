export { redisCache } from '../redis/cache';
export { redisFrontier } from '../redis/frontier';
export { redisJar } from '../redis/jar';
export { redisQueue } from '../redis/queue';
