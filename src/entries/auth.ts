export { type AwsCredentials, awsSigV4, type AwsSigV4Options } from '../features/aws-sigv4/index';
export { digest, type DigestOptions } from '../features/digest/index';
export { oauth2, type OAuth2Options, type OAuth2Token } from '../features/oauth2/index';
