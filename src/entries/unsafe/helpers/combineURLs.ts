export { combineURLs as default } from '../../../message/url';
