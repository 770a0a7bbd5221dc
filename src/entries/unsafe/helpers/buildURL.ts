export { encodeReadably as encode } from '../../../core/url/params';
export { buildURL as default } from '../../../core/url/url';
