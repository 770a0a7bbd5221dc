export * from '../addons/disk/index';
