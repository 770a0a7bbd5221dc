export * from '../addons/redis/index';
