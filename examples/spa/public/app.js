// Signs in with oidc-client-ts, and renews the access token a minute before it expires.
// It renews with a refresh token, so it needs no frame and no third-party cookie.
const users = new oidc.UserManager({
  authority: "http://localhost:8080",
  client_id: "spa",
  redirect_uri: `${location.origin}/`,
  post_logout_redirect_uri: `${location.origin}/`,
  scope: "openid profile",
  automaticSilentRenew: true,
});

const element = (id) => document.getElementById(id);

// Call your API with `Authorization: Bearer ${user.access_token}`, reading the user anew each time.
function show(user) {
  element("status").textContent = user
    ? `Hello, ${user.profile.preferred_username}. Your token lasts until ${new Date(user.expires_at * 1000).toLocaleTimeString()}.`
    : "You are signed out.";
  element("in").hidden = Boolean(user);
  element("out").hidden = !user;
}

// invalid_grant means that the sign-in has ended. After any other failure the refresh token is still good.
function renewalFailed(failure) {
  if ((failure.innerError ?? failure).error === "invalid_grant") return users.removeUser();
  setTimeout(renew, 10_000);
}
const renew = () => users.signinSilent().catch(renewalFailed);

users.events.addUserLoaded(show);
users.events.addUserUnloaded(() => show(null));
users.events.addSilentRenewError(renewalFailed);
element("in").onclick = () => users.signinRedirect();
element("out").onclick = () => users.signoutRedirect();

if (new URLSearchParams(location.search).has("state")) {
  await users.signinRedirectCallback().catch((failure) => console.warn(failure));
  history.replaceState(null, "", location.pathname);
}
const user = await users.getUser();
// The library renews only a token that is about to expire, not one that expired while the page was away.
if (user?.expired) await renew();
else show(user);
