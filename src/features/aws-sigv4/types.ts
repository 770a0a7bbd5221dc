/** An AWS access key. Temporary credentials also have a session token. */
export interface AwsCredentials {
  /** The key's ID, which is sent with each request. */
  accessKeyId: string;
  /** The secret that signs requests. It is never sent. */
  secretAccessKey: string;
  /** The token of temporary credentials. */
  sessionToken?: string;
}

/** What `awsSigV4` signs with. */
export interface AwsSigV4Options {
  /** The AWS region, such as `eu-west-1`. */
  region: string;
  /** The service's signing name, such as `s3` or `execute-api`. */
  service: string;
  /**
   * An access key, or a function that gives one, such as a credential provider of the AWS SDK. A function is
   * called for each request, so it should cache credentials that are slow to get.
   */
  credentials: AwsCredentials | (() => AwsCredentials | Promise<AwsCredentials>);
}

/** @internal */
export interface SigningState {
  /** Whether the program chose the Content-Type. */
  hasOwnType: boolean;
  usesFetch: boolean;
}
