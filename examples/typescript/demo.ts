// Signs in as AUTH_USERNAME with AUTH_PASSWORD at AUTH_SERVER_URL, and tries every operation.
import { AuthClient, AuthError } from "./authcenter.js";

const { AUTH_SERVER_URL = "http://localhost:8080", AUTH_USERNAME = "", AUTH_PASSWORD = "" } = process.env;
const client = new AuthClient(AUTH_SERVER_URL);

async function show(step: string, call: Promise<unknown>): Promise<void> {
  try {
    console.log(`${step}:`, await call);
  } catch (error) {
    if (!(error instanceof AuthError)) throw error;
    console.log(`${step}: ${error.status} ${error.code}`);
  }
}

async function may(token: string, action: string): Promise<string> {
  return (await client.checkPermission(token, "knowledge", action)) ? "allowed" : "denied";
}

await show("wrong password", client.login(AUTH_USERNAME, "wrong"));
await show("bad token", may("nonsense", "READ"));
const first = await client.login(AUTH_USERNAME, AUTH_PASSWORD);
const tokens = await client.refresh(first.refreshToken);
const user = await client.validateToken(tokens.accessToken);
console.log(`user: ${user.username} ${user.roles.join(",")}`);
await show("read", may(tokens.accessToken, "READ"));
await show("delete", may(tokens.accessToken, "DELETE"));
await show("no action", may(tokens.accessToken, ""));
await client.logout(tokens.refreshToken);
await show("validate after logout", client.validateToken(tokens.accessToken));
await show("refresh after logout", client.refresh(tokens.refreshToken));
