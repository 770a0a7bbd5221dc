export { encodeReadably as encode } from '../../../message/params';
export { buildURL as default } from '../../../message/url';
