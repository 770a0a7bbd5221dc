export * from '../addons/crawler/index';
