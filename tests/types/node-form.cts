import type FormData = require('form-data');
import { RezoFormData } from 'rezo';

export const form: FormData = new RezoFormData();
export const bytes: Buffer = new RezoFormData().getBuffer();
new RezoFormData().pipe(process.stdout);
