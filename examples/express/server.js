// Pages that sign people in with express-openid-connect, and an API that takes their access tokens.
const { randomBytes } = require("node:crypto");
const express = require("express");
const bearer = require("express-oauth2-jwt-bearer");
const { auth } = require("express-openid-connect");

const issuerBaseURL = "http://localhost:8080";
const baseURL = "http://express.localhost:9010";
const app = express();

// strict demands the type at+jwt, which keeps ID tokens out.
app.get("/api", bearer.auth({ issuerBaseURL, audience: "express", strict: true }), (request, response) => {
  response.json({ username: request.auth.payload.username });
});

// Serve files before the library. It rewrites its cookie on each reply, so a late one would undo a sign-out.
app.get("/favicon.ico", (request, response) => response.sendStatus(204));

app.use(auth({
  issuerBaseURL,
  baseURL,
  clientID: "express",
  clientSecret: process.env.EXAMPLE_SECRET,
  // It seals the cookie. Keep a fixed one in production, or each restart signs everyone out.
  secret: randomBytes(32).toString("hex"),
  // The library's default is the implicit flow, which AuthCenter does not have.
  authorizationParams: { response_type: "code", response_mode: "form_post", scope: "openid profile email" },
  idpLogout: true,
}));

app.get("/", async (request, response) => {
  // The refresh fails once the person has signed out elsewhere.
  const token = request.oidc.accessToken;
  if (token.isExpired() && !(await token.refresh().catch(() => null))) return response.oidc.login();
  response.type("text").send(`Hello, ${request.oidc.user.preferred_username}`);
});

app.listen(new URL(baseURL).port, "127.0.0.1");
