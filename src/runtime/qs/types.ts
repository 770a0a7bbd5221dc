export interface QueryStyle {
  arrayFormat?: 'brackets' | 'comma' | 'indices' | 'repeat';
  allowDots?: boolean;
  encoder?: (value: unknown) => string;
}
