// Serves the page's files. Any web server would do.
const express = require("express");

const { port } = new URL("http://spa.localhost:9011");
express()
  .use(express.static(`${__dirname}/public`))
  .use(express.static(`${__dirname}/node_modules/oidc-client-ts/dist/browser`))
  .listen(port, "127.0.0.1");
