/** An AWS access key. Temporary credentials also have a session token. */
export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** What `awsSigV4` signs with. */
export interface AwsSigV4Options {
  /** The AWS region, such as `eu-west-1`. */
  region: string;
  /** The service's signing name, such as `s3` or `execute-api`. */
  service: string;
  /** A function is called for each exchange. */
  credentials: AwsCredentials | (() => AwsCredentials | Promise<AwsCredentials>);
}

/** @internal */
export interface SigningState {
  /** Whether the program chose the Content-Type. */
  hasOwnType: boolean;
  usesFetch: boolean;
}
