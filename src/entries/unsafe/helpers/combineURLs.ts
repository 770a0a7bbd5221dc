export { combineURLs as default } from '../../../core/url/url';
