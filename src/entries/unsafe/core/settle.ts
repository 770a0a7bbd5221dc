export { settle as default } from '../../../core/adapter/response';
