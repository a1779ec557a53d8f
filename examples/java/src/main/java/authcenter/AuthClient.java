package authcenter;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Signs in the users of one tenant, and accepts only their tokens. It is thread-safe. */
public final class AuthClient {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final ObjectMapper JSON = new ObjectMapper();

  /** The result of signing in or refreshing. */
  public record Tokens(String accessToken, String refreshToken, Duration expiresIn) {
    @Override
    public String toString() {
      return "Tokens[hidden]";
    }
  }

  /** Whom a token stands for. The id is empty for an application's own token. */
  public record User(String id, String username, String email, List<String> roles) {}

  private final HttpClient http = HttpClient.newBuilder().connectTimeout(TIMEOUT).build();
  private final String base;
  private final String tenant;

  /** Makes a client for the tenant "default". */
  public AuthClient(String serverUrl) {
    this(serverUrl, "default");
  }

  /** Makes a client for the tenant with a name. */
  public AuthClient(String serverUrl, String tenant) {
    this.base = serverUrl.replaceAll("/+$", "") + "/api/v1/auth";
    this.tenant = tenant;
  }

  /** Signs in by username or e-mail address. */
  public Tokens login(String name, String password) throws AuthException {
    return tokens("/login", Map.of("username", name, "password", password, "tenant", tenant));
  }

  /** Spends a refresh token for the next pair. */
  public Tokens refresh(String refreshToken) throws AuthException {
    return tokens("/refresh", Map.of("refresh_token", refreshToken));
  }

  /** Ends the session, and with it its access tokens. */
  public void logout(String refreshToken) throws AuthException {
    post("/logout", Map.of("refresh_token", refreshToken), null);
  }

  /** Says whom a token stands for, with the roles in force now. */
  public User validateToken(String token) throws AuthException {
    JsonNode reply = post("/verify", Map.of("token", token, "tenant", tenant), "valid");
    return new User(
        reply.path("user_id").asText(),
        reply.path("username").asText(),
        reply.path("email").asText(),
        reply.path("roles").valueStream().map(JsonNode::asText).toList());
  }

  /** A denial is false; a bad token or an outage is an AuthException. */
  public boolean checkPermission(String token, String resource, String action)
      throws AuthException {
    var question = Map.of("token", token, "tenant", tenant, "resource", resource, "action", action);
    try {
      return post("/verify", question, "allowed").path("allowed").booleanValue();
    } catch (AuthException error) {
      if (error.getCode().equals("PERMISSION_DENIED")) {
        return false;
      }
      throw error;
    }
  }

  private Tokens tokens(String path, Map<String, String> body) throws AuthException {
    JsonNode reply = post(path, body, "access_token");
    return new Tokens(
        reply.path("access_token").asText(),
        reply.path("refresh_token").asText(),
        Duration.ofSeconds(reply.path("expires_in").asLong()));
  }

  /** A reply without the expected field is a proxy's or another site's, and never a yes. */
  private JsonNode post(String path, Map<String, String> body, String expect) throws AuthException {
    try {
      HttpRequest request =
          HttpRequest.newBuilder(URI.create(base + path))
              .timeout(TIMEOUT)
              .header("Content-Type", "application/json")
              .POST(HttpRequest.BodyPublishers.ofByteArray(JSON.writeValueAsBytes(body)))
              .build();
      HttpResponse<byte[]> response = http.send(request, HttpResponse.BodyHandlers.ofByteArray());
      JsonNode reply = JSON.readTree(response.body());
      int status = response.statusCode();
      if (expect == null ? status == 204 : status == 200 && reply.hasNonNull(expect)) {
        return reply;
      }
      if (status >= 400 && reply.hasNonNull("code")) {
        String detail = reply.path("detail").asText();
        throw new AuthException(status, reply.path("code").asText(), detail, null);
      }
      throw AuthException.unavailable("unexpected reply with status " + status, null);
    } catch (IOException error) {
      throw AuthException.unavailable("no answer from the server", error);
    } catch (InterruptedException error) {
      Thread.currentThread().interrupt();
      throw AuthException.unavailable("interrupted", error);
    }
  }
}
