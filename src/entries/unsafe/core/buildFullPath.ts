export { buildFullPath as default } from '../../../core/url/url';
