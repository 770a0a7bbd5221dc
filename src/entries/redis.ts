export { redisCache } from '../addons/redis/cache';
export { redisFrontier } from '../addons/redis/frontier';
export { redisJar } from '../addons/redis/jar';
export { redisQueue } from '../addons/redis/queue';
