// Forms the replica set and creates its two users. It does only what is missing,
// so it runs at every `docker compose up`.

const fs = require("fs");
const secret = (name) => fs.readFileSync(`${process.env.SECRETS}/${name}`, "utf8").trim();
const admin = db.getSiblingDB("admin");

function waitUntil(what, holds) {
  for (let tries = 0; !holds(); tries++) {
    if (tries === 240) throw new Error(`gave up waiting until ${what}`);
    sleep(500);
  }
}
const waitToLead = () => waitUntil("this member is the primary", () => admin.hello().isWritablePrimary);

function signIn() {
  try {
    admin.auth("root", secret("mongo_root_password"));
    return true;
  } catch (error) {
    if (error.codeName !== "AuthenticationFailed") throw error;
    return false;
  }
}

if (!signIn()) {
  if (!admin.hello().setName) {
    // The first member, which this script talks to, is preferred as the primary.
    const members = process.env.MEMBERS.split(",").map((host, i) => ({ _id: i, host, priority: i === 0 ? 2 : 1 }));
    // Each secondary copies from the primary, so that one which hangs cannot hold up the other.
    rs.initiate({ _id: process.env.REPLICA_SET, members, settings: { chainingAllowed: false } });
  }
  waitToLead();
  admin.createUser({ user: "root", pwd: secret("mongo_root_password"), roles: ["root"] });
  signIn();
}

waitToLead();
const store = db.getSiblingDB("auth_center");
if (!store.getUser("authcenter")) {
  store.createUser({ user: "authcenter", pwd: secret("mongo_app_password"), roles: ["readWrite"] });
}
print("The replica set is ready.");
