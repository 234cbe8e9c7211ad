export { apiKey, basicAuth, bearerAuth } from './static-credentials.js';
export { formLogin, type FormLoginOptions } from './form-login.js';
export { jsonLogin, type JsonLoginOptions } from './json-login.js';
export { oauthAuthorizationCode, oauthClientCredentials, oauthRefreshToken } from './oauth/grants.js';
export type { OAuthOptions } from './oauth/token-endpoint.js';
export { pipelineLogin, type PipelineLoginOptions } from './pipeline-login.js';
export { totp } from './totp.js';
