export { settle as default } from '../../../core/index';
