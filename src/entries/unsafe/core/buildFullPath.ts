export { buildFullPath as default } from '../../../core/index';
