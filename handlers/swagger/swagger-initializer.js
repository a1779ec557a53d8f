// Every address is relative, so the page works under any sub-path.
const ui = SwaggerUIBundle({
  url: new URL("../openapi.json", location.href).href,
  dom_id: "#swagger-ui",
  deepLinking: true,
  tryItOutEnabled: true,
  validatorUrl: null,
  // People paste a token with its "Bearer" or its quotes.
  requestInterceptor(request) {
    if (request.headers.Authorization) {
      request.headers.Authorization = request.headers.Authorization.replace(/^(Bearer\s+)+"?([^"]*)"?,?\s*$/i, "Bearer $2");
    }
    // Its refusal names Basic, at which the browser would ask for a password.
    if (request.url.endsWith("/oauth/token")) {
      request.credentials = "omit";
    }
    return request;
  },
  // The token stays in this page's memory.
  responseInterceptor(response) {
    if (response.ok && response.body?.access_token) {
      ui.preauthorizeApiKey("bearer", response.body.access_token);
    }
    return response;
  },
});
