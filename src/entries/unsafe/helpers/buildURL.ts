import { buildURL as build } from '../../../core/index';
import { withArrayFormat } from '../../../features/body-options/index';

export { encodeReadably as encode } from '../../../core/index';

const buildURL: typeof build = (url, params, serializer) =>
  build(url, params, withArrayFormat(serializer) ?? serializer);
export default buildURL;
