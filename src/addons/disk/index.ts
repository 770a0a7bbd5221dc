export { fileCache, type FileCacheOptions } from './cache';
export { fileFrontier } from './frontier';
