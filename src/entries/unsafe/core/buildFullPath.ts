export { buildFullPath as default } from '../../../message/url';
