// Runs openid-client with private_key_jwt and RFC 8414 discovery. It prints its public key, and reads its client id from its input.
import { text } from "node:stream/consumers";
import * as client from "openid-client";

const pair = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, ["sign", "verify"]);
console.log("keys", JSON.stringify({ keys: [await crypto.subtle.exportKey("jwk", pair.publicKey)] }));
const clientID = (await text(process.stdin)).trim();

const config = await client.discovery(new URL(process.argv[2]), clientID, undefined, client.PrivateKeyJwt(pair.privateKey), {
  algorithm: "oauth2", execute: [client.allowInsecureRequests],
});
const { access_token } = await client.clientCredentialsGrant(config);
const before = await client.tokenIntrospection(config, access_token);
await client.tokenRevocation(config, access_token);
console.log("active", `${before.active} ${(await client.tokenIntrospection(config, access_token)).active}`);
