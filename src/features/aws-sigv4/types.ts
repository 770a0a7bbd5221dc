export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface AwsSigV4Options {
  region: string;
  /** The service's signing name, such as `s3` or `execute-api`. */
  service: string;
  /** A function is called for each exchange. */
  credentials: AwsCredentials | (() => AwsCredentials | Promise<AwsCredentials>);
}
