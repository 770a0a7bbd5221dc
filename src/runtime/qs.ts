import { loadQs } from './builtins';

export interface QueryStyle {
  arrayFormat?: 'brackets' | 'comma' | 'indices' | 'repeat';
  allowDots?: boolean;
  encoder?: (value: unknown) => string;
}

export function stringify(fields: unknown, style?: QueryStyle): string {
  return loadQs().stringify(fields, style);
}
