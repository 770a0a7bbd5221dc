import type { Layer } from './layer';

export const throughQueue: Layer = () => Promise.reject(new Error('Not built yet'));
