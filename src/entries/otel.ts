export { otel, type OtelOptions } from '../features/otel/index';
