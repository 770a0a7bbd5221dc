export { combineURLs as default } from '../../../core/index';
