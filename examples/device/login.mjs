// Signs a command-line program in with the device grant: node login.mjs [ISSUER]
import * as client from "openid-client";

const issuer = new URL(process.argv[2] ?? "http://localhost:8080");
const execute = issuer.protocol === "http:" ? [client.allowInsecureRequests] : [];
const config = await client.discovery(issuer, "cli", undefined, client.None(), { execute });

const request = await client.initiateDeviceAuthorization(config, { scope: "openid profile" });
console.log(`Open ${request.verification_uri_complete} and check that it shows ${request.user_code}`);

const tokens = await client.pollDeviceAuthorizationGrant(config, request);
console.log(`Hello, ${tokens.claims().preferred_username}`);
