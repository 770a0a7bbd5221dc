export const hasSockets: boolean = false;
