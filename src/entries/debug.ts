export { toCurl, type ToCurlOptions } from '../features/to-curl/index';
