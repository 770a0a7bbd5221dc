// Within the range that axios plugins ask of their peer. A test keeps it equal to package.json's.
/** The version of this package. */
export const VERSION: string = '1.23.0';
