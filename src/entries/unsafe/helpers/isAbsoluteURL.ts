export { isAbsoluteURL as default } from '../../../core/index';
