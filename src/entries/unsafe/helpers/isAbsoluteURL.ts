export { isAbsoluteURL as default } from '../../../core/url/url';
