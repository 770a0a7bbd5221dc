import { buildURL as build } from '../../../core/index';
import { withArrayFormat } from '../../../features/body-options/index';

export { encodeReadably as encode } from '../../../core/index';

/** Appends `params` to a URL as its query string. */
const buildURL: typeof build = (url, params, serializer) =>
  build(url, params, withArrayFormat(serializer) ?? serializer);
export default buildURL;
