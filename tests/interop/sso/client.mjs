// Runs openid-client through the grants. It prints each address that a browser must open, and reads the callback from its input.
import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import * as client from "openid-client";

const [issuer, clientID, secret, redirect_uri] = process.argv.slice(2);
const config = await client.discovery(new URL(issuer), clientID, undefined, client.ClientSecretBasic(secret), {
  execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
});
assert.ok(config.serverMetadata().supportsPKCE());

const checks = { pkceCodeVerifier: client.randomPKCECodeVerifier(), expectedState: client.randomState(), expectedNonce: client.randomNonce(), maxAge: 300 };
console.log("authorize", client.buildAuthorizationUrl(config, {
  redirect_uri, scope: "openid profile email", state: checks.expectedState, nonce: checks.expectedNonce, max_age: checks.maxAge,
  code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier), code_challenge_method: "S256",
}).href);
const callback = new URL((await text(process.stdin)).trim());

const first = await client.authorizationCodeGrant(config, callback, checks);
assert.deepEqual(first.claims().amr, ["pwd"]);
const renewed = await client.refreshTokenGrant(config, first.refresh_token);
const user = await client.fetchUserInfo(config, renewed.access_token, first.claims().sub);
assert.deepEqual([user.roles, user.groups], [["User"], ["User"]]);
assert.equal((await client.tokenIntrospection(config, renewed.access_token)).sub, user.sub);

const service = await client.clientCredentialsGrant(config);
assert.equal((await client.tokenIntrospection(config, service.access_token)).active, true);
await client.tokenRevocation(config, service.access_token);
assert.equal((await client.tokenIntrospection(config, service.access_token)).active, false);

await assert.rejects(client.authorizationCodeGrant(config, callback, checks), { error: "invalid_grant" });
await assert.rejects(client.fetchUserInfo(config, renewed.access_token, user.sub), (error) => error.cause[0].parameters.error === "invalid_token");

console.log("logout", client.buildEndSessionUrl(config, { id_token_hint: first.id_token, post_logout_redirect_uri: redirect_uri }).href);
