export { nextHop } from '../adapters/redirect-rules';
