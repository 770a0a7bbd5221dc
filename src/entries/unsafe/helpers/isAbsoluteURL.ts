export { isAbsoluteURL as default } from '../../../message/url';
