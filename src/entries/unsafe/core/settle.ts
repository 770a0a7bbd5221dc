export { settle as default } from '../../../adapters/response';
